"""Saying what the parser expected, in the words of somebody who writes pages."""

from lark import Lark, Token, UnexpectedCharacters, UnexpectedInput, UnexpectedToken

from ontologies.common.problems import did_you_mean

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


def explained(error: UnexpectedInput, parser: Lark, text: str) -> tuple[str, str, int]:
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
