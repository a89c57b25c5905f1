"""Reading a plain English question as a form, with no language model.

It follows PRECISE (Popescu, Etzioni and Kautz, 2003): map what can be mapped, and say what cannot.

| module | its job |
|---|---|
| `english`, `tokens`, `measures` | The language alone: words, comparisons, amounts and periods. |
| `lexicon` | The words for a perspective's terms. |
| `outline`, `mentions` | What the stored claims say: a category's routes, and where words occur. |
| `cues`, `subjects` | What one phrase can mean for one category. |
| `heads`, `scanner`, `phrases`, `parser` | The grammar. |
| `choosing` | The choice between perspectives, and between a question and keywords. |
"""

from kb.questions.choosing import Interpretation, interpret
from kb.questions.reading import Constraint, QuestionReading

__all__ = ["Constraint", "Interpretation", "QuestionReading", "interpret"]
