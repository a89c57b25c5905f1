"""Reading a plain English question as a form, with no language model.

It follows PRECISE (Popescu, Etzioni and Kautz, 2003): map what can be mapped, and say what cannot.

| module | its job |
|---|---|
| `english`, `tokens`, `figures`, `measures` | The language alone: words, amounts, comparisons. |
| `carriers`, `spelling` | The question without its padding, and with its slips mended. |
| `lexicon` | The words for a perspective's terms. |
| `outline`, `mentions` | What the stored claims say: a category's routes, and where words occur. |
| `cues`, `subjects`, `ranges`, `texts` | What one phrase can mean for one category. |
| `heads`, `scanner` | Where phrases, names and verbs start and end. |
| `parser`, `modifiers`, `amounts`, `objects` | The grammar, which builds `phrases` in a `state`. |
| `guesses`, `candidates` | A `reading` for each category that the question may be about. |
| `choosing` | The choice between readings, and between a question and keywords. |
"""

from kb.questions.choosing import Interpretation, interpret
from kb.questions.reading import Constraint, QuestionReading

__all__ = ["Constraint", "Interpretation", "QuestionReading", "interpret"]
