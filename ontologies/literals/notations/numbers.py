"""Numbers as people write them: with separators, fractions, a currency or a noun."""

import re
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from decimal import Context, Decimal
from enum import Enum, auto

from ontologies.common.lazy import lazy_pattern
from ontologies.literals.notations import locales
from ontologies.literals.notations.locales import WORD, Ambiguous, currency_signs, folded, word_set
from ontologies.model import Kind, Value, values


class Scale(Enum):
    """What is known of a number beforehand, which helps to read 1,250 and 1.250."""

    ANY = auto()
    SMALL = auto()
    """It is never in the thousands, like a rating."""
    ROUND = auto()
    """It hardly ever has three decimals, like a price or a count."""


_FRACTIONS = "¼½¾⅐⅑⅒⅓⅔⅕⅖⅗⅘⅙⅚⅛⅜⅝⅞"
NUMERAL = (
    rf"(?:\d+[ -])?\d+[/⁄]\d+|(?:\d+ ?)?[{_FRACTIONS}]"
    r"|\d+(?:[.,٫．]\d+|['’٬， ]\d{3}(?!\d))*|[.,]\d+"
)
"""A pattern for what `amount` may be able to read."""

_CANONICAL_INTEGER = lazy_pattern("0|[1-9][0-9]{0,17}")
_FRACTION = lazy_pattern(rf"(?:(\d{{1,9}})[ -]?)??(?:(\d\d?)[/⁄](\d\d?)|([{_FRACTIONS}]))")
_THOUSANDS_OR_DECIMALS = lazy_pattern(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = lazy_pattern(
    r"([+-]?[1-9]\d{0,2}([.,' ])\d{3}(?:\2\d{3})*|[1-9]\d?(?:,\d\d)+,\d{3})(?:(?!\2)[.,](\d+))?"
)
_SIDE_BY_SIDE = lazy_pattern(r"\d{3} \d{3}")  # as an old price and a new one are
_DECIMAL_COMMA = lazy_pattern(r"[+-]?\d*,\d+")
_PLAIN_SIGNS = str.maketrans("−’٫٬．，", "-'.'.,")
_ROUNDED = Context(prec=9)

# The point in "Rs.499" ends an abbreviation, and that in "$.99" starts the number.
_PRICE = lazy_pattern(
    rf"([+-]?)([^\d+-]*?) ?([+-]?(?!(?<=[^\W\d])\.)(?:{NUMERAL}))(?:[.,:][-–—]{{1,2}})? ?(\D*)"
)
_CURRENCY_AS_POINT = lazy_pattern(r"(\d+) ?[€$£] ?(\d\d)")
_CURRENCY_SYMBOL = lazy_pattern(r"[A-Z]{0,3} ?(\W)(?: ?[A-Z]{2,3})?")
_CURRENCY_WORDS = word_set(
    "eur euro euros usd dollar dollars gbp pound pounds chf fr sfr kr kronor kroner zl "
    "pln kc ft lei rs rp rm tl руб р грн лв 円 元 원"
)
_CENT_SIGNS = ("¢", "￠")
_CENTS = lazy_pattern(r"(\d\d?) ?(?:c|ct|cents?|p|pence)\.?", re.IGNORECASE)

_LABEL = lazy_pattern(
    rf"(?:(?:ca|approx|env)\. ?|[~≈約约] ?|{WORD}(?: ?\({WORD}\))?[ :=—]+){{1,4}}"
)
# Beside one of these, the number that is written is not the amount.
_HEDGES = word_set(
    "over under above below than least most up upto max min maximum minimum plus not no "
    "from ab uber unter als bis moins jusqu mas menos hasta desde oltre meno dan more "
    "less fewer or half quarter dozen dozens dutzend douzaine douzaines docena docenas "
    "pair pairs x k m mn mio tsd mil hundred thousand million billion 千 万 萬"
)
_RATING = lazy_pattern(
    rf"({NUMERAL})(?: ?(?:/|out of|of|von|sur|de|su|van|av|z) ?({NUMERAL}))?( ?{WORD}| ?★)?"
)


def amount(text: str, language: str = "", scale: Scale = Scale.ANY) -> Decimal:
    """A numeral with nothing around it.

    >>> [str(amount(text, "de")) for text in ("4,8", "1.299", "1 234,50", "1 1/2", "2¾")]
    ['4.8', '1299', '1234.5', '1.5', '2.75']
    """
    if not text.isascii():
        text = "".join(str(unicodedata.decimal(c, c)) for c in text.translate(_PLAIN_SIGNS))
    if parts := _FRACTION.fullmatch(text):
        over, under = parts.group(2, 3) if parts[2] else folded(parts[4]).split("⁄")
        if not int(over) < int(under) or (parts[2] and text[: parts.start(2)][-1:].isdigit()):
            raise ValueError(f"{text!r} is not a proper fraction")
        return int(parts[1] or 0) + _ROUNDED.divide(int(over), int(under))
    if unclear := _THOUSANDS_OR_DECIMALS.fullmatch(text):
        mark = unclear[1]
        text = text.replace(mark, "" if _groups(text, mark, language, scale) else ".")
    elif grouped := _GROUPED.fullmatch(text):
        if _SIDE_BY_SIDE.fullmatch(text) and not _groups_with_spaces(language):
            raise Ambiguous("one number or two", "write one number, with no space in it")
        text = f"{re.sub(r'[^0-9+-]', '', grouped[1])}.{grouped[3] or 0}"
    elif _DECIMAL_COMMA.fullmatch(text):
        text = text.replace(",", ".")
    return Decimal(values.number(text).text)


def _groups(text: str, mark: str, language: str, scale: Scale) -> bool:
    """Whether the one mark in a numeral such as 1,250 separates thousands."""
    if scale is Scale.SMALL:
        return False
    separators = locales.separators(language)
    if separators and mark == separators.group:
        return True
    if separators and scale is Scale.ROUND and mark != separators.decimal:
        return True
    if scale is Scale.ANY and mark == (separators.decimal if separators else "."):
        return False
    advice = "write it with no thousands separator"
    readings = f"{text.replace(mark, '')} or {text.replace(mark, '.')}"
    raise Ambiguous(readings, advice if separators else f"{advice}, or state the page's language")


def _groups_with_spaces(language: str) -> bool:
    separators = locales.separators(language)
    return separators is not None and separators.group.isspace()


def number(text: str, language: str = "", scale: Scale = Scale.ANY) -> Value:
    """A number, alone or with the symbol or the code of a currency.

    >>> [number(text).text for text in ("4,8", "1.234,50 €", "$1,234,567", "4.667", "99¢")]
    ['4.8', '1234.5', '1234567', '4.667', '0.99']
    """
    if _CANONICAL_INTEGER.fullmatch(text):
        return Value(Kind.NUMBER, text)
    return _beside(_is_currency, text, language, scale)


def price(text: str, language: str = "") -> Value:
    """A number that may have a label, and the local name of a currency.

    >>> price("Price: $3,999", "en").text, price("1.299,- kr.", "da").text
    ('3999', '1299')
    """
    label, colon, rest = text.partition(": ")
    if colon and not without_label(f"{label} ", language):
        text = rest
    if cents := _CENTS.fullmatch(text):
        return values.number(Decimal(cents[1]) / 100)

    def is_currency(sign: str) -> bool:
        word = folded(sign)
        return word in _CURRENCY_WORDS or _is_currency(sign) or word in currency_signs(language)

    return _beside(is_currency, text, language, Scale.ROUND)


def _beside(is_currency: Callable[[str], bool], text: str, language: str, scale: Scale) -> Value:
    """The number in a text that has nothing else but signs of a currency."""
    text = text.replace("−", "-")
    if split := _CURRENCY_AS_POINT.fullmatch(text):  # 12€99
        return values.number(f"{split[1]}.{split[2]}")
    parts = _PRICE.fullmatch(text)
    if not parts:
        return values.number(text)
    sign, before, numeral, after = parts.groups()
    signs = [each for each in (before, after) if each]
    # 4/5 may be a fraction, but more often it is a score, a date or two sizes.
    if re.fullmatch(r"\d+/\d+", numeral) or not all(map(is_currency, signs)):
        raise ValueError(f"{text!r} is not a number")
    if after in _CENT_SIGNS and not before:
        return values.number(amount(sign + numeral, language) / 100)
    return values.number(amount(sign + numeral, language, Scale.ROUND if signs else scale))


def fractional(text: str, language: str = "") -> Value:
    """A number that is never in the thousands, such as a latitude."""
    return values.number(amount(text.removesuffix("°"), language, Scale.SMALL))


def rating(text: str, language: str = "") -> Value:
    """A rating is out of five unless its page gives a bestRating.

    >>> rating("4,5/5").text, rating("Rated 4 out of 5 stars").text
    ('4.5', '4')
    """
    with suppress(ValueError):
        return values.number(text)
    text = without_label(text, language)
    score, slash, best = text.partition("/")
    parts = _RATING.fullmatch(f"{score.rstrip()} / {best.lstrip()}" if slash else text)
    if not parts or is_hedged(parts[3] or "", language):
        raise ValueError(f"{text!r} is not a rating")
    if parts[2] and amount(parts[2]) != 5:
        advice = f"write {parts[1]}, and give {parts[2]} as the bestRating"
        raise Ambiguous(f"{parts[1]}, or its equal out of 5", advice)
    return fractional(parts[1])


def without_label(text: str, language: str) -> str:
    """
    >>> without_label("Total time: 5 min", "en"), without_label("less than 5 min", "en")
    ('5 min', 'less than 5 min')
    """
    label = _LABEL.match(text)
    return text[label.end() :] if label and not is_hedged(label[0], language) else text


def is_hedged(phrase: str, language: str) -> bool:
    """Whether these words make the number beside them a bound, or multiply it."""
    words = set(map(folded, re.findall(WORD, phrase)))
    if not words or not words.isdisjoint(_HEDGES):
        return bool(words)
    if locales.subtags(language)[0] in ("", "en"):
        return False
    # Chinese and Japanese put no space between the multiplier and the noun.
    words |= {word[0] for word in words if unicodedata.east_asian_width(word[0]) == "W"}
    return not words.isdisjoint(locales.multipliers(language))


def _is_currency(sign: str) -> bool:
    if symbol := _CURRENCY_SYMBOL.fullmatch(sign):
        return unicodedata.category(symbol[1]) == "Sc"
    return len(sign) == 3 and sign.isupper() and sign in locales.currency_codes()
