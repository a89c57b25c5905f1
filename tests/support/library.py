"""A fictional college and a fictional cookbook, small enough to work out every answer by eye."""

from expose.loading import load_paths
from kb.store import refresh_statistics, save_pages
from ontologies import library
from ontologies.model import BASE_ONTOLOGY, SCHEMA_ORG, Claim, Page, Term
from ontologies.model.values import date, duration, key, number, text, truth

COLLEGE = "https://college.example/"
PRESS = "https://press.example/"
OLD = "https://old.example/"
COOKBOOK = "https://cookbook.example/"
SCRIPT = "<script>alert(1)</script>"
_GENERAL = {"Topic", "memberOf", "partOf", "headOf", "author", "about", "published", "founded"}


def at(name):
    return key(COLLEGE + name)


def shoe(name, *args, version="1.1"):
    if name == "name":
        return Claim(Term(BASE_ONTOLOGY, name), args, commits_to=("1.0",))
    if name in _GENERAL:
        return Claim(Term("general-ont", name), args, commits_to=("1.0",))
    return Claim(Term("university-ont", name), args, commits_to=(version,))


def thing(category, value, name, version="1.0"):
    return [shoe(category, value, version=version), shoe("name", value, text(name))]


def schema(name, *args):
    return Claim(Term(SCHEMA_ORG, name), args)


def college():
    """Version 1.1 adds the rule that a student is in the department of their advisor."""
    physics, music, ada, bea, cy = map(at, ("physics", "music", "ada", "bea", "cy"))
    dee, eli, fay = map(at, ("dee", "eli", "fay"))
    claims = [
        *thing("University", at(""), "Larch College"),
        shoe("founded", at(""), number(1901)),
        *thing("Department", physics, "Physics"),
        *thing("Department", music, "Music"),
        *(shoe("partOf", department, at("")) for department in (physics, music)),
        *thing("Professor", ada, "Ada Ash"),
        *thing("Professor", bea, "Bea Birch"),
        *thing("Instructor", cy, "cy Cedar"),
        *(shoe("headOf", ada, physics), shoe("memberOf", bea, physics)),
        shoe("memberOf", cy, music),
        *thing("GraduateStudent", dee, "Dee Elm"),
        *thing("GraduateStudent", eli, "Eli Fir"),
        *thing("UndergraduateStudent", fay, "Fay Gum"),
    ]
    stated = [
        ("advises", ada, dee),
        ("advises", cy, eli),
        ("hasGPA", dee, number("3.9")),
        ("hasGPA", fay, number("2.5")),
        ("tenured", ada, truth(True)),
        ("tenured", cy, truth(False)),
        ("degree", ada, at(""), text("PhD"), number(1990)),
        ("degree", bea, at(""), text("PhD"), number(2010)),
        ("degree", bea, at(""), text("BSc"), number(1990)),
    ]
    return Page(COLLEGE, "Larch", claims=claims + [shoe(*c, version="1.0") for c in stated])


def press():
    claims = [shoe("founded", at(""), number(1910))]
    for n, (title, day, authors) in enumerate(
        [
            ("Waves in strings", "2019-05-01", ["ada", "cy"]),
            ("Quiet lasers", "2020-03-04T15:00", ["bea"]),
            ("Tuning the harp", "2021-01-01", ["cy"]),
            ("Anonymous notes", None, []),
        ]
    ):
        paper = key(f"{PRESS}{n}")
        claims += thing("JournalArticle", paper, title)
        claims += [shoe("published", paper, date(day))] if day else []
        claims += [shoe("author", paper, at(author)) for author in authors]
    return Page(PRESS, "The press", claims=claims)


def cookbook():
    soup, stew, trap = key(COOKBOOK + "soup"), key(COOKBOOK + "stew"), key("javascript:alert(1)")
    cook, rating = key("_:ab-Person1"), key("_:ab-AggregateRating1")
    stated = [
        *(("Recipe", recipe) for recipe in (soup, stew, trap)),
        ("name", soup, text("Leek soup")),
        ("name", stew, text("=1+1 stew")),
        ("name", trap, text(SCRIPT)),
        ("totalTime", soup, duration("PT25M")),
        ("totalTime", stew, duration("PT2H")),
        ("author", soup, cook),
        ("name", cook, text("Mo Marsh")),
        ("author", stew, text("Jo Marsh")),
        ("aggregateRating", soup, rating),
        ("ratingValue", rating, number("4.5")),
        *(("recipeIngredient", soup, text(item)) for item in ("salt", "2 chopped leeks", "water")),
        ("recipeIngredient", stew, text("beans")),
        ("url", trap, text("javascript:alert(2)")),
    ]
    return Page(COOKBOOK, claims=[schema(*claim) for claim in stated])


def fill(database):
    versions = [("general-ont", "1.0"), *(("university-ont", v) for v in ("0.9", "1.0", "1.1"))]
    load_paths(database, [library.path_of(*version) for version in versions])
    old = Page(OLD, claims=thing("Professor", key(OLD + "gil"), "Gil Holly", version="0.9"))
    with database.writing() as connection:
        save_pages(connection, [college(), press(), cookbook(), old])
    refresh_statistics(database)
