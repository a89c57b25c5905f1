"""Claims in plain words."""

import re
from collections.abc import Iterable, Mapping, Sequence

from expose.annotator.model import TermDefinition, is_nameless
from kb.query.called import NAMING
from ontologies.model import Kind, Term, Value
from ontologies.model.wording import listed, with_article, words
from search_ui.shell import names
from search_ui.shell.wording import phrase, spoken

_LONGEST = 160

TypedClaim = tuple[TermDefinition, Sequence[Value | None]]


def names_in(
    statements: Iterable[TypedClaim], url: str, keys: Iterable[Value] = ()
) -> dict[Value, str]:
    """What to call each key: as these claims do, or else as the store does, or by its address."""
    own: list[tuple[int, Value, str]] = []
    mentioned = set(keys)
    for definition, args in statements:
        mentioned.update(arg for arg in args if arg and arg.kind is Kind.KEY)
        match args:
            case [Value(Kind.KEY) as key, Value(Kind.TEXT, name)] if definition.term.name in NAMING:
                own.append((NAMING.index(definition.term.name), key, _cut(name)))
    local = {key: _by_address(key, url) for key in mentioned}
    best_last = sorted(own, key=lambda naming: naming[0])[::-1]
    return local | names(mentioned) | {key: name for _, key, name in best_last}


def sentence(
    definition: TermDefinition, args: Sequence[Value | None], called: Mapping[Value, str]
) -> str:
    """
    >>> from expose.annotator.model import ArgumentSpec
    >>> ann, term = Value(Kind.KEY, "http://univ.edu/ann"), Term("u", "hasGPA")
    >>> definition = TermDefinition(term, "has GPA", False, (ArgumentSpec(), ArgumentSpec()))
    >>> sentence(definition, [ann, None], {ann: "Ann"})
    'Ann has GPA …'
    """
    said = [_said(arg, called) for arg in args]
    if definition.is_category and said:
        text = f"{said[0]} is {noun(definition.label)}"
    elif len(said) == 2 and (quality := _quality(definition.label, args[1])):
        text = f"{said[0]} {quality}"
    elif len(said) >= 2 and definition.label.strip():
        is_link = definition.slots[1].kind is Kind.KEY or (args[1] and args[1].kind is Kind.KEY)
        verb = phrase(Term("", definition.label), is_link=bool(is_link))
        roles = (slot.label if len(said) > 2 else "" for slot in definition.slots[1:])
        rest = (
            f"{what} ({role})" if role else what
            for what, role in zip(said[1:], roles, strict=False)
        )
        text = f"{said[0]} {verb}{':' * (len(said) > 2)} {listed(rest)}"
    else:
        text = f"“{definition.label}” holds{' of ' * bool(said)}{listed(said)}"
    return text if text.endswith(("…", ".")) else f"{text}."


def noun(label: str) -> str:
    """
    >>> noun("Graduate student"), noun("TV series"), noun("Organization")
    ('a graduate student', 'a TV series', 'an organization')
    """
    return with_article(label if label[:2].isupper() else label[:1].lower() + label[1:])


def _quality(label: str, value: Value | None) -> str:
    """
    >>> _quality("tenured", Value(Kind.TRUTH, "false"))
    'is not tenured'
    """
    if not (value and value.kind is Kind.TRUTH and label.strip()):
        return ""
    said = phrase(Term("", label), holds=value.text == "true", is_link=False)
    return said if said.startswith("is ") else ""


def _said(value: Value | None, called: Mapping[Value, str]) -> str:
    if value is None:
        return "…"
    return (
        f"“{_cut(value.text)}”" if value.kind is Kind.TEXT else called.get(value) or spoken(value)
    )


def _by_address(key: Value, url: str) -> str:
    if key.text == url:
        return "This page"
    if is_nameless(key.text) and "-" not in key.text:
        return re.sub(r"(?<=\D)(?=\d+$)", " ", words(key.text[2:]))
    return key.text.removeprefix(url) if key.text.startswith(f"{url}#") else spoken(key)


def _cut(text: str) -> str:
    text = " ".join(text.split())
    return text if len(text) <= _LONGEST else f"{text[:_LONGEST]}…"
