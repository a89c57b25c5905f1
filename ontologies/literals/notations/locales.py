"""How each language writes numbers, dates and units, from the Unicode CLDR by way of Babel.

Babel is imported on first use. Standard notations and most English need none of it.
"""

import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping
from functools import cache, lru_cache
from typing import TYPE_CHECKING, NamedTuple, TypeVar

if TYPE_CHECKING:
    from babel import Locale

_T = TypeVar("_T")

# Templates say lang="en" on pages of any language, so a word is also looked for in these.
_WIDESPREAD = "de fr es it pt nl sv da nb fi pl cs hr hu ro tr id ru uk el ja zh ko"
_UNITS = {
    "s": "duration-second", "min": "duration-minute", "h": "duration-hour", "d": "duration-day",
    "week": "duration-week", "month": "duration-month", "year": "duration-year",
    "µg": "mass-microgram", "mg": "mass-milligram", "g": "mass-gram", "kg": "mass-kilogram",
    "kcal": "energy-kilocalorie", "kJ": "energy-kilojoule",
    "ml": "volume-milliliter", "cl": "volume-centiliter", "dl": "volume-deciliter",
    "l": "volume-liter",
    "mm": "length-millimeter", "cm": "length-centimeter", "m": "length-meter",
    "km": "length-kilometer",
}  # fmt: skip
_ACCENTS = re.compile("[\u0300-\u036f]")
_NOT_THE_NAME = re.compile(r"[\d\s.,]+")
_per_language = lru_cache(maxsize=128)

WORD = r"(?:[^\W\d_]|[\u0300-\u036f\u0900-\u0963\u0981-\u09e3\u0e31-\u0e4e])+"
"""A pattern for letters, with the marks that some scripts write their vowels with."""


class Ambiguous(ValueError):
    """A text has two readings that its language does not decide. The message gives both."""

    def __init__(self, readings: str, advice: str) -> None:
        super().__init__(readings)
        self.advice = advice


class Separators(NamedTuple):
    decimal: str
    group: str


def folded(word: str) -> str:
    """
    >>> folded("Févr.") == folded("fevr")
    True
    """
    word = word.casefold().replace(".", "").replace("॰", "")
    if word.isascii():
        return word
    return unicodedata.normalize("NFC", _ACCENTS.sub("", unicodedata.normalize("NFKD", word)))


def word_set(words: str) -> frozenset[str]:
    return frozenset(map(folded, words.split()))


def subtags(language: str) -> tuple[str, str]:
    """The language itself and its region, either of which may be "".

    >>> subtags("zh-Hant-tw"), subtags("en")
    (('zh', 'TW'), ('en', ''))
    """
    first, *rest = re.split("[-_]", language.lower())
    return first, next((tag.upper() for tag in rest if len(tag) == 2), "")


@_per_language
def separators(language: str) -> Separators | None:
    if subtags(language) in (("en", ""), ("en", "US")):
        return Separators(".", ",")
    if not (locale := _locale(language)):
        return None
    symbols = locale.number_symbols["latn"]
    return Separators(symbols["decimal"], symbols["group"])


@_per_language
def day_comes_first(language: str) -> bool | None:
    """The order of 03/04/2020. English with no region has both, and Japanese has neither."""
    locale = _locale(language)
    if not locale or (locale.language == "en" and not locale.territory):
        return None
    order = re.sub("[^dMy]", "", locale.date_formats["short"].pattern)
    return {"d": True, "M": False}.get(order[:1])


def look_up(names: Callable[[str], Mapping[str, _T]], word: str, language: str) -> _T | None:
    """What a folded word means in `language`, or else in all the languages that have it."""
    if word in names(language):
        return names(language)[word]
    if len(word) < 3 and word.isascii():  # too short to tell its language by
        return None
    meanings = {names(other)[word] for other in _WIDESPREAD.split() if word in names(other)}
    return meanings.pop() if len(meanings) == 1 else None


@_per_language
def month_names(language: str) -> dict[str, int]:
    locale = _locale(language)
    return dict(_calendar_names(locale.months)) if locale else {}


@_per_language
def date_fillers(language: str) -> dict[str, bool]:
    """The words of a date that add nothing to it: weekdays, and such as "de" and "à"."""
    if not (locale := _locale(language)):
        return {}
    patterns = [each.pattern for each in locale.date_formats.values()]
    patterns += map(str, locale.datetime_formats.values())
    phrases = [re.sub(r"('[^']*')|[A-Za-z]", r" \1", pattern) for pattern in patterns]
    phrases += (name for name, _ in _calendar_names(locale.days))
    return {folded(word): True for phrase in phrases for word in re.findall(WORD, phrase)}


@_per_language
def unit_names(language: str) -> dict[str, str]:
    """The symbols of metric units and units of time. Cups and pounds differ between countries."""
    if not (locale := _locale(language)):
        return {}
    from babel.units import format_unit

    return {
        folded(_NOT_THE_NAME.sub("", format_unit(amount, unit, length, locale=locale))): symbol
        for length in ("short", "long")
        for symbol, unit in _UNITS.items()
        for amount in (1, 2, 5)  # for the plural forms
    }


@cache
def currency_codes() -> frozenset[str]:
    from babel.numbers import list_currencies

    return frozenset(list_currencies())


@_per_language
def currency_signs(language: str) -> frozenset[str]:
    locale = _locale(language)
    return frozenset(map(folded, locale.currency_symbols.values()) if locale else ())


@_per_language
def multipliers(language: str) -> frozenset[str]:
    """The words for thousands, millions and so on."""
    if not (locale := _locale(language)):
        return frozenset()
    from babel.numbers import format_compact_decimal

    return frozenset(
        folded(word)
        for length in ("short", "long")
        for amount in (10**3, 2000, 5000, 10**4, 10**5, 10**6, 2 * 10**6, 5 * 10**6, 10**9)
        for word in re.findall(
            WORD, format_compact_decimal(amount, format_type=length, locale=locale)
        )
    )


def _calendar_names(
    contexts: Mapping[str, Mapping[str, Mapping[int, str]]],
) -> Iterator[tuple[str, int]]:
    for widths in contexts.values():
        for width in ("abbreviated", "wide"):
            yield from ((folded(name), number) for number, name in widths[width].items())


@_per_language
def _locale(language: str) -> "Locale | None":
    spoken, region = subtags(language)
    if not spoken:
        return None
    from babel import Locale, UnknownLocaleError

    for name in (f"{spoken}_{region}".rstrip("_"), spoken):
        try:
            return Locale.parse(name)
        except (ValueError, UnknownLocaleError):
            continue
    return None
