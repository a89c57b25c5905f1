"""Parsing the script in which a wiki page is written: a head, then one statement a line.

    category SickDog
      is Dog
      [grass] is eats some Plant

`lines_of` cuts a script into statements, and `script.lark` parses what follows each verb. Names
stay as they are written, because their meaning depends on other pages: `names` resolves them.
"""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

from lark import Lark, Token, Tree, UnexpectedCharacters, UnexpectedInput, UnexpectedToken

from ontologies.common.problems import did_you_mean
from ontologies.model.axioms import Trait
from ontologies.model.values import storable
from ontologies.wiki.model import (
    HEADER,
    PACKAGE_NAME,
    TERM_NAME,
    Sort,
    StatementError,
    Visibility,
    WikiDiagnostic,
)

COMMENT = "#"

_START = re.compile(r"\s*(?:\[\s*(?P<tag>[\w-]+)\s*\]\s*)?(?P<verb>#|all\s+\w+|[\w-]*)[^\S\n]*")
_OPAQUE = re.compile(r'"(?:[^"\\]|\\.)*"?|<[^<>\s]*>|(#.*)')
_UNFINISHED = re.compile(r"(?:[,({]|:-|(?<![\w:-])(?:and|or))\Z")

Node = Any
"""A Lark tree or token, or None for an optional part that was left out."""

TRAITS = {trait.name.lower().replace("_", "-"): trait for trait in Trait}
_PROSE = {"label": "prose", "description": "prose", "note": "note"}
_ANYWHERE = {"rule": "rule", "axiom": "general", "rank": "rank", **_PROSE, "iri": "iri"}
VERBS = {
    Sort.CATEGORY: {
        **dict.fromkeys(("is", "equals", "disjoint", "all disjoint"), "concepts"),
        "key": "roles",
        **_ANYWHERE,
    },
    Sort.RELATION: {
        **dict.fromkeys(("is", "equals", "inverse", "disjoint", "all disjoint", "chain"), "roles"),
        **dict.fromkeys(("domain", "range"), "concepts"),
        **dict.fromkeys(TRAITS, "nothing"),
        **_ANYWHERE,
    },
    Sort.INDIVIDUAL: {
        "is": "concepts",
        "has": "fact",
        **dict.fromkeys(("same", "different", "all different"), "names"),
        **_ANYWHERE,
    },
    Sort.TYPE: {**_PROSE, "iri": "iri"},
    Sort.ALIAS: {"means": "name", "iri": "iri"},
    Sort.VIEW: {"exposes": "names", "query": "rule", "label": "prose", "description": "prose"},
    Sort.PACKAGE: {
        "import": "imported",
        "use": "used",
        "namespace": "iri",
        "ranking": "ranking",
        **_ANYWHERE,
    },
}
"""What each sort of page may say, with the rule of the grammar that reads it."""

KEYWORDS = frozenset({
    "and", "or", "not", "some", "only", "value", "self", "min", "max", "exactly", "inverse", "is",
    "equals", "all", "disjoint", "key", "over", "true", "false", "_",
})  # fmt: skip
"""A term may have one of these as its name, and is then written with a colon in front."""

_ONCE = ("iri", "means", "namespace", "ranking")
_HEAD_WORDS = frozenset({*Sort, *Visibility})
_NAME_AND_REST = re.compile(r"([^\s(#]*)\s*(.*)", re.DOTALL)
_CONFLICT_MARK = re.compile(r"<{7}|={7}|>{7}")
_DEEPEST = 64
_LONGEST = 1_000_000

_WORDS = {
    "NAME": "a name",
    "WORD": "a word",
    "IRI": "an <IRI>",
    "TEXT": '"text"',
    "NUMBER": "a number",
    "COUNT": "a whole number",
    "VARIABLE": "a ?variable",
    "OPERATOR": "a comparison",
    "BOUND": "min, max, exactly",
    "CLASS_VERB": "is, equals, disjoint",
    "KEY": "key",
    "POLICY": "explicit, default",
    "PACKAGE": "a package's name",
    "ONTOLOGY": "an ontology's id",
    "$END": "the end of the line",
}
_HINTS = {
    '"': "text ends with a quotation mark, on the same line",
    "'": 'text stands between "double" quotation marks',
    "“": 'text stands between "straight" quotation marks',
    "<": "an IRI is absolute, as in <http://example.org/a>",
    ".": "a name has no full stop: write prefix:Name",
}


class ScriptLine(NamedTuple):
    """A statement or a comment, with the lines that continue it."""

    number: int
    tag: str
    verb: str
    rest: str
    column: int = 1
    """Where `rest` begins."""

    def __str__(self) -> str:
        return " ".join(filter(None, (self.tag and f"[{self.tag}]", self.verb, self.rest)))


def tidied(script: str) -> str:
    """A script with its line ends and blank edges normalised, as it is stored."""
    lines = re.split(r"\r\n?|\n", storable(script).removeprefix("\ufeff"))
    text = "\n".join(line.rstrip() for line in lines).strip("\n")
    return text and f"{text}\n"


def lines_of(script: str) -> Iterator[ScriptLine]:
    """Cut a script into statements and comments.

    A line that ends in a comma, an opening bracket, `:-`, `and` or `or` goes on in the next.

    >>> [tuple(line[:4]) for line in lines_of("[a] is B and\\n  C\\n\\n# why")]
    [(1, 'a', 'is', 'B and\\n  C'), (4, '', '#', 'why')]
    """
    physical = enumerate(script.split("\n"), 1)
    for number, text in physical:
        if not text.strip():
            continue
        pieces = [text]
        while _is_unfinished(pieces[-1]) and (following := next(physical, None)):
            pieces.append(following[1])
        start = _START.match(text)
        assert start is not None  # every part of it may be empty
        rest = "\n".join(pieces)[start.end() :].rstrip()
        verb = " ".join(start["verb"].split())
        yield ScriptLine(number, start["tag"] or "", verb, rest, start.end() + 1)


def _is_unfinished(text: str) -> bool:
    code = _OPAQUE.sub(lambda found: "" if found[1] else '""', text)
    return _UNFINISHED.search(code.rstrip()[-8:]) is not None


@dataclass(frozen=True, slots=True)
class ScriptStatement:
    line: ScriptLine
    parts: tuple[Node, ...]

    @property
    def verb(self) -> str:
        return self.line.verb

    def tokens(self) -> Iterator[Token]:
        """In the order of the text."""
        stack = list(reversed(self.parts))
        while stack:
            if isinstance(node := stack.pop(), Tree):
                stack += reversed(node.children)
            elif node is not None:
                yield node

    def mentions(self) -> Iterator[str]:
        """The names in it, as they are written."""
        yield from (str(token) for token in self.tokens() if token.type == "NAME")
        if self.verb == "import" and len(self.parts) == 3:
            package, view, prefix = self.parts
            yield f"{prefix or package}{view}"


@dataclass(frozen=True, eq=False)
class WikiPage:
    script: str
    head: ScriptStatement
    """Its verb is the page's sort, and its parts are a relation's arguments."""
    title: str
    """The name of its term, or of its package."""
    visibility: Visibility
    statements: tuple[ScriptStatement, ...]
    """The statements that could be parsed."""
    errors: tuple[WikiDiagnostic, ...]

    @property
    def sort(self) -> Sort:
        return Sort(self.head.verb)

    @property
    def name(self) -> str:
        return HEADER if self.sort is Sort.PACKAGE else self.title

    def all(self, verb: str) -> list[ScriptStatement]:
        return [statement for statement in self.statements if statement.verb == verb]

    def exposed(self) -> list[Token]:
        """The names that a view lists, and those that its queries conclude."""
        listed = (name for statement in self.all("exposes") for name in statement.parts)
        concluded = (name for statement in self.all("query") for name in concluded_by(statement))
        return [*listed, *concluded]

    def one(self, verb: str) -> str:
        """What follows a verb that stands once, such as `iri`; or ""."""
        return next((str(statement.parts[0]).strip("<>") for statement in self.all(verb)), "")

    def best(self, verb: str) -> ScriptStatement | None:
        """Its label or its description: in English, if there is a choice."""

        def is_foreign(statement: ScriptStatement) -> bool:
            return any(t.type == "LANGUAGE" and t[1:3].lower() != "en" for t in statement.tokens())

        return min(self.all(verb), key=is_foreign, default=None)

    def prose(self, verb: str) -> str:
        statement = self.best(verb)
        return text_of(next(statement.tokens())) if statement else ""


def concluded_by(rule: ScriptStatement) -> list[Token]:
    """The names in the head of a rule or a query."""
    return [atom.children[0] for atom in rule.parts[-2].children]


@lru_cache(maxsize=20_000)
def parse_page(script: str) -> WikiPage:
    """Parse a page. A statement that cannot be parsed is left out, and listed in `errors`."""
    statements: list[ScriptStatement] = []
    errors: list[WikiDiagnostic] = []
    untitled = ScriptStatement(ScriptLine(1, "", Sort.CATEGORY, ""), ())
    page = WikiPage(script, untitled, "", Visibility.PUBLIC, (), ())
    lines = [line for line in lines_of(script) if line.verb != COMMENT]
    lines = lines or [ScriptLine(1, "", "", "")]
    for line in lines:
        try:
            if line is lines[0]:
                page = _headed(script, line)
            else:
                statements.append(_statement(line, page.sort, statements))
        except _SyntaxError as error:
            errors.append(error.problem)
            if not page.title:
                break
    return replace(page, statements=tuple(statements), errors=tuple(errors))


def split_pages(text: str) -> list[tuple[int, str]]:
    """The pages of a script that holds several, each with its first line's number.

    A comment that is not indented goes with the page below it.
    """
    physical, comment = tidied(text).split("\n"), None
    starts: list[int] = []
    for line in lines_of("\n".join(physical)):
        if line.verb == COMMENT:
            indented = physical[line.number - 1][0].isspace()
            comment = None if indented else comment or line.number
            continue
        if line.verb in _HEAD_WORDS or not starts:
            starts.append((comment or line.number) - 1)
        comment = None
    bounds = pairwise([0, *starts[1:], len(physical)])
    return [(start + 1, tidied("\n".join(physical[start:end]))) for start, end in bounds]


def text_of(token: str) -> str:
    return storable(json.loads(token, strict=False))


def quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


class _SyntaxError(StatementError):
    def __init__(
        self, line: ScriptLine, message: str, hint: str = "", offset: int | None = None
    ) -> None:
        super().__init__("syntax", message, hint)
        number, column = line.number, None
        if offset is not None:
            *above, before = line.rest[:offset].split("\n")
            number, column = number + len(above), len(before) + (1 if above else line.column)
        self.problem = replace(self.problem, line=number, column=column)


def _headed(script: str, line: ScriptLine) -> WikiPage:
    if len(script) > _LONGEST:
        raise _SyntaxError(line, f"a page has at most {_LONGEST:,} characters")
    visibility, sort = Visibility.PUBLIC, line.verb
    if sort in tuple(Visibility):
        visibility = Visibility(sort)
        sort, line = _first_word(line)
    if sort not in tuple(Sort) or line.tag:
        message = "a page begins with its sort and its name, as in “category Dog”"
        hint = did_you_mean(sort, _HEAD_WORDS) or f"sorts: {', '.join(Sort)}"
        raise _SyntaxError(line, message, hint)
    title, line = _first_word(line._replace(verb=sort))
    if not (PACKAGE_NAME if sort == Sort.PACKAGE else TERM_NAME).fullmatch(title):
        hint = "a name starts with a letter, and has only letters, digits, _ and -"
        message = f"“{title[:40]}” cannot be a name" if title else "no name follows"
        raise _SyntaxError(line, message, hint)
    if sort == Sort.PACKAGE and visibility is not Visibility.PUBLIC:
        raise _SyntaxError(line, f"terms can be {visibility}, but a package cannot")
    parts = _parsed(line, "signature" if sort == Sort.RELATION else "nothing")
    return WikiPage(script, ScriptStatement(line, parts), title, visibility, (), ())


def _first_word(line: ScriptLine) -> tuple[str, ScriptLine]:
    found = _NAME_AND_REST.match(line.rest)
    assert found is not None  # every part of it may be empty
    return found[1], line._replace(rest=found[2], column=line.column + found.start(2))


def _statement(line: ScriptLine, sort: Sort, earlier: list[ScriptStatement]) -> ScriptStatement:
    verbs = VERBS[sort]
    if line.verb in _HEAD_WORDS:
        raise _SyntaxError(line, "a page holds one term", "give the other a page of its own")
    if not line.verb and _CONFLICT_MARK.match(line.rest):
        hint = "keep what is right; remove the marks"
        raise _SyntaxError(line, "a conflict is not resolved", hint)
    if line.verb not in verbs:
        message = f"{sort.one} cannot say “{(line.verb or line.rest)[:40]}”"
        hint = did_you_mean(line.verb, verbs) or f"it can say {', '.join(verbs)}"
        raise _SyntaxError(line, message, hint)
    if line.verb in _ONCE and any(other.verb == line.verb for other in earlier):
        raise _SyntaxError(line, f"a page says “{line.verb}” only once")
    return ScriptStatement(line, _parsed(line, verbs[line.verb]))


def _parsed(line: ScriptLine, start: str) -> tuple[Node, ...]:
    try:
        tree = _parser().parse(line.rest, start)
    except UnexpectedInput as error:
        raise _SyntaxError(line, *_explain_syntax_error(error, _parser(), line.rest)) from None
    level: list[Node] = [tree]
    for _ in range(_DEEPEST):
        for text in (node for node in level if isinstance(node, Token) and node.type == "TEXT"):
            try:
                text_of(text)
            except ValueError:
                hint = r"write \\ for a backslash, \" for a quotation mark and \n for a new line"
                raise _SyntaxError(line, "this text has a stray \\", hint, text.start_pos) from None
        if not (level := [c for node in level if isinstance(node, Tree) for c in node.children]):
            return tuple(tree.children)
    raise _SyntaxError(line, f"this is nested more than {_DEEPEST} deep", "name a part of it")


@cache
def _parser() -> Lark:
    starts = {start for verbs in VERBS.values() for start in verbs.values()} | {"signature"}
    return Lark.open("script.lark", __file__, parser="lalr", start=sorted(starts))


def _explain_syntax_error(error: UnexpectedInput, parser: Lark, text: str) -> tuple[str, str, int]:
    """A message, a suggestion, and the offset in `text` that they are about."""
    if isinstance(error, UnexpectedToken):
        token: Token = error.token
        at_end = token.type == "$END"
        offset, found = (len(text), "") if at_end else (token.start_pos or 0, str(token))
    else:
        assert isinstance(error, UnexpectedCharacters)
        offset, found = error.pos_in_stream or 0, error.char
    accepted = error.interactive_parser.accepts()  # type: ignore[no-untyped-call]
    literal = {t.name: t.pattern.value for t in parser.terminals if t.pattern.type == "str"}
    keywords = sorted(literal[name] for name in accepted & literal.keys())
    if "NAME" in accepted:  # whatever else may start there would only distract
        wanted = [_WORDS[name] for name in ("NAME", "VARIABLE", "TEXT") if name in accepted]
    else:
        wanted = [word if word.isalpha() else f"“{word}”" for word in keywords]
        wanted += (words for name, words in _WORDS.items() if name in accepted)
    choices = " or ".join(filter(None, (", ".join(wanted[:-1]), *wanted[-1:])))
    message = f"expected {choices}, " + (f"not “{found[:40]}”" if found else "but the line ends")
    # Keywords are short, so two swapped letters leave too little in common to count as near.
    swapped = (keyword for keyword in keywords if sorted(keyword) == sorted(found))
    near = did_you_mean(next(swapped, found), keywords) if found.isalpha() else ""
    return message, near or _HINTS.get(found[:1], ""), offset
