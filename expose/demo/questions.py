"""Questions to ask of the demo web. None names a key, as keys depend on the ports."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class DemoQuestion:
    title: str
    query: str
    perspective: str
    remark: str
    """What the answer shows."""
    versions: str = "compatible"


_MEMBERS = """member(?name, ?person) :- memberOf(?person, ?d), name(?person, ?name),
  name(?d, "Computer Science"), partOf(?d, ?u), name(?u, "Chesapeake State University").
?- member(?name, ?person)"""

QUESTIONS = (
    DemoQuestion(
        "Papers about ontologies by faculty of Maryland's public universities",
        """found(?title, ?author, ?university, ?paper) :-
  Paper(?paper), name(?paper, ?title), about(?paper, ?topic), name(?topic, "ontologies"),
  author(?paper, ?a), Faculty(?a), name(?a, ?author),
  memberOf(?a, ?u), PublicUniversity(?u), name(?u, ?university),
  locatedIn(?u, ?state), name(?state, "Maryland").
?- found(?title, ?author, ?university, ?paper)""",
        "university-ont@1.1",
        "Joins a library, an atlas and the universities' own sites. No one page has the answer.",
    ),
    DemoQuestion(
        "Who chairs a department?",
        "Chair(?chair), name(?chair, ?name)",
        "university-ont@1.1",
        "No page says Chair: a rule infers it from who heads a department.",
    ),
    DemoQuestion(
        "Chairs to sit on, under 300 dollars",
        "Chair(?chair), name(?chair, ?name), price(?chair, ?dollars), ?dollars < 300",
        "furniture-ont@1.0",
        "The same word in another ontology is another term.",
    ),
    DemoQuestion(
        "Chesapeake's computer scientists, under version 1.0",
        _MEMBERS,
        "university-ont@1.0",
        "Only the faculty say that they belong to the department.",
    ),
    DemoQuestion(
        "Chesapeake's computer scientists, under version 1.1",
        _MEMBERS,
        "university-ont@1.1",
        "The same pages give more: version 1.1 counts students in their advisor's department.",
    ),
    DemoQuestion(
        "Teaching assistants, whichever version their site uses",
        "TeachingAssistant(?student), name(?student, ?name)",
        "university-ont@1.1",
        "Old Marsh College is still on version 0.9, so this asks for pages of any version.",
        versions="all",
    ),
    DemoQuestion(
        "Technical reports, with those that a mapping brings in",
        "TechnicalReport(?report), name(?report, ?title)",
        "university-ont@1.1",
        "The Tidewrack Institute calls them memos, in a vocabulary of its own. "
        "Turn inference down under Options, and its four are gone.",
    ),
    DemoQuestion(
        "Products that go back to sheep offal",
        """traced(?name, ?product) :- Product(?product), name(?product, ?name),
  derivedFrom(?product, ?source), name(?source, "Sheep offal").
?- traced(?name, ?product)""",
        "tse-ont@1.0",
        "Each company describes only its own step. Cattle feed carries the offal on to cheese.",
    ),
    DemoQuestion(
        "Recipes rated above 4.5 and ready within 30 minutes",
        """quick(?name, ?stars, ?time, ?recipe) :- Recipe(?recipe), name(?recipe, ?name),
  aggregateRating(?recipe, ?rating), ratingValue(?rating, ?stars), ?stars > 4.5,
  totalTime(?recipe, ?time), ?time <= PT30M.
?- quick(?name, ?stars, ?time, ?recipe)""",
        "schema.org",
        "The pages give ratings and times as text, in JSON-LD, Microdata and RDFa.",
    ),
    DemoQuestion(
        "Recipes that lack an image",
        "Recipe(?recipe), name(?recipe, ?name), not image(?recipe, _)",
        "schema.org",
        "Negation finds what a site's markup leaves out.",
    ),
)
