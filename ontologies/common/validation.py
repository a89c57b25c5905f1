"""Checking the types of TOML settings and JSON requests with msgspec, and wording its errors.

A type gets a wording of its own from `Annotated[..., Meta(description=...)]`.
"""

import re
import reprlib
import sys
from collections.abc import Collection, Mapping
from typing import Annotated, Any, TypeVar

import msgspec
from msgspec import Meta, inspect

from ontologies.common.problems import did_you_mean

T = TypeVar("T")

Texts = tuple[Annotated[str, Meta(pattern=r"\S")], ...]
"""A list of texts, none of which is blank."""

_WORDING: dict[type, str] = {
    inspect.StrType: "text in quotes",
    inspect.BoolType: "true or false",
    inspect.IntType: "a whole number",
    inspect.VarTupleType: "a list",
}


class InvalidData(ValueError):
    """A mistake in settings or in a request. `culprit` is text by which to find its line."""

    def __init__(self, message: str, suggestion: str = "", culprit: str = "") -> None:
        super().__init__(f"{message} ({suggestion})" if suggestion else message)
        self.message, self.suggestion, self.culprit = message, suggestion, culprit


def convert_json(data: object, schema: type[T], subject: str) -> T:
    """Decoded JSON as a `schema`. Unknown members are ignored, and `subject` names the whole.

    >>> class Order(msgspec.Struct):
    ...     counts: tuple[int, ...]
    >>> convert_json({"counts": [1, "2"]}, Order, "the order")
    Traceback (most recent call last):
    ontologies.common.validation.InvalidData: counts[1] must be a whole number
    """
    try:
        return msgspec.convert(data, schema)
    except msgspec.ValidationError as error:
        # msgspec gives the place only in its message, as in "... - at `$.counts[1]`".
        path = "".join(re.findall(r" - at `\$([^`]*)`$", str(error)))
        path += "".join(f".{name}" for name in re.findall(r"^Object missing.*?`(\w+)`", str(error)))
        expected: Any = inspect.type_info(schema)
        for name in re.findall(r"\.(\w+)|\[\d+\]", path):
            expected = _bare(expected)
            members = {each.encode_name: each.type for each in getattr(expected, "fields", ())}
            expected = members[name] if name else expected.item_type
        raise InvalidData(
            f"{path[1:] or subject} must be {_words(expected, 'an object')}"
        ) from None


def convert_table(
    table: object, members: Mapping[str, Any], place: str, hints: Mapping[str, str] = {}
) -> dict[str, Any]:
    """The settings of one table, each converted to its type in `members`.

    One text or table may stand for a list. An unknown key is refused, with its entry in `hints`
    or else with the nearest spelling.
    """
    if not isinstance(table, Mapping):
        raise InvalidData(f"{place} must be a table")
    converted = {}
    for key, value in table.items():
        if key not in members:
            hint = hints.get(key) or nearest(key, members)
            raise InvalidData(f"{place} has no setting {key[:80]!r}", hint, key)
        expected = inspect.type_info(members[key])
        is_item = isinstance(expected, inspect.VarTupleType) and isinstance(value, str | dict)
        try:
            converted[key] = msgspec.convert([value] if is_item else value, members[key])
        except msgspec.ValidationError:
            message = f"{key} must be {_words(expected, 'a table')}, not {reprlib.repr(value)}"
            raise InvalidData(f"{place}: {message}", culprit=key) from None
    return converted


def amount(*, whole: bool, may_be_zero: bool) -> Any:
    """The type of a finite number that is not negative. A whole number stays an int."""
    least, words = (Meta(ge=0), "0 or more") if may_be_zero else (Meta(gt=0), "above 0")
    integer, real = Annotated[int, least], Annotated[float, least, Meta(le=sys.float_info.max)]
    description = f"a {'whole ' * whole}number, {words}"
    return Annotated[integer if whole else integer | real, Meta(description=description)]


def nearest(word: str, known: Collection[str]) -> str:
    """A suggestion for a word that is not known: what it may stand for, or else all the choices.

    >>> nearest("delay", ["delay_seconds", "retries"]), nearest("x", ["a", "b"])
    ('did you mean delay_seconds?', 'there are: a, b')
    """
    longer = [name for name in known if name.startswith(word) or word.startswith(name)]
    if guess := did_you_mean(word, known) or (len(longer) == 1 and f"did you mean {longer[0]}?"):
        return guess
    return f"there are: {', '.join(known)}" if known else ""


def _bare(expected: inspect.Type) -> inspect.Type:
    """The type without its description, and without the None of `T | None`."""
    match expected:
        case inspect.Metadata(type=inner) | inspect.UnionType(types=(inner, *_)):
            return _bare(inner)
    return expected


def _words(expected: inspect.Type, mapping: str) -> str:
    match expected:
        case inspect.Metadata(extra_json_schema={"description": str(description)}):
            return description
        case inspect.UnionType(types=(first, *_)):
            return _words(first, mapping)
        case inspect.EnumType(cls=choices):
            return f"one of {', '.join(each.value for each in choices)}"
        case inspect.VarTupleType(item_type=inspect.StrType()):
            return "a list of texts in quotes"
        case inspect.DictType(value_type=inspect.StrType()):
            return f"{mapping} of texts in quotes"
    return _WORDING.get(type(expected), mapping)
