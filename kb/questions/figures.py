"""The amounts and periods of a question: "two hundred dollars", "the 1990s", "last week"."""

import datetime as dt
import re
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from kb.questions import english
from kb.questions.tokens import Tokens
from ontologies.literals.typed import Amount, read_amount, read_period
from ontologies.model import Kind, values

Period = tuple[dt.date, dt.date]

_UNITS = """zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen
    fifteen sixteen seventeen eighteen nineteen"""
_TENS = "twenty thirty forty fifty sixty seventy eighty ninety"
_SMALL = {word: n for n, word in enumerate(_UNITS.split())}
_SMALL |= {word: 10 * n for n, word in enumerate(_TENS.split(), 2)} | {"single": 1, "couple": 2}
_MULTIPLES = {"dozen": 12, "hundred": 100, "thousand": 10**3, "million": 10**6, "billion": 10**9}
_CENTURIES = {"eighteenth": "18th", "nineteenth": "19th", "twentieth": "20th"}
_DECADES = {f"{tens[:-1]}ies": f"19{n}0s" for n, tens in enumerate(_TENS.split(), 2)}
_DAYS = {"day": 1, "week": 7, "month": 30, "year": 365.25, "decade": 3652.5}
_CURRENCIES = {
    name.strip(): code
    for code, names in {
        "GBP": "quid, sterling, pounds sterling, british pounds",
        "USD": "us dollars, american dollars",
        "CAD": "cad, canadian dollars",
        "AUD": "aud, australian dollars",
        "CHF": "chf, francs, swiss francs",
        "JPY": "jpy, yen",
        "PLN": "pln, zloty",
    }.items()
    for name in names.split(",")
}
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec"
_FIRST_WORDS = {*_SMALL, *_CENTURIES, *_DECADES, "a", "an", "half", "quarter", "hundred"}
_FIRST_WORDS |= {"today", "yesterday", "this", "last", "past", "next"}
_SHARES = {  # of a period, in twelfths
    **dict.fromkeys(("start", "beginning"), (0, 0)),
    **dict.fromkeys(("part", "all", "course", "whole"), (0, 12)),
    "end": (12, 12),
    **{f"{nth} half": (6 * n, 6 * n + 6) for n, nth in enumerate(("first", "second"))},
    **{
        f"{nth} quarter": (3 * n, 3 * n + 3)
        for n, nth in enumerate(("first", "second", "third", "fourth"))
    },
}
_LONGEST = 6


class Figure(NamedTuple):
    """An amount or a period. "2005" is both."""

    amount: Amount | None
    period: Period | None
    typed: str
    end: int


def figure_at(tokens: Tokens, at: int) -> Figure | None:
    """The longest amount or period that starts here."""
    if share := _share_of_period(tokens, at):
        return share
    if tokens.words[max(at - 2, 0) : at + 1] == ["within", "the", "hour"]:
        return Figure(read_amount("1 hour"), None, "1 hour", at + 1)
    word, is_month = tokens[at], tokens[at][:3] in _MONTHS.split()
    if word.isalpha() and not (word in _FIRST_WORDS or is_month or len(word) == len("EUR")):
        return None
    for end in range(min(at + _LONGEST, len(tokens)), at, -1):
        said = tokens.words[at:end]
        # "20 in stock" has no inches, and a range is read as two figures.
        if said[-1] in english.FUNCTION_WORDS or {"to", "-"}.intersection(said):
            continue
        typed = in_digits(said).replace(" ,", ",")
        if re.search(r"\d{16}", typed) or not (word in _FIRST_WORDS or re.search(r"\d", typed)):
            continue
        if priced := _with_currency(tokens.typed(at, end)) or _with_currency(typed):
            return Figure(priced, None, typed, end)
        amount, period = _amount_and_period(typed, dt.date.today())
        if amount or period:
            return Figure(amount, period, typed, end)
    return None


def range_at(tokens: Tokens, at: int, links: tuple[str, ...]) -> tuple[Figure, Figure] | None:
    """Two figures. The first may leave its unit or its year to the last: "10 to 20 minutes"."""
    first = figure_at(tokens, at)
    link = first.end if first else at + 1
    if tokens[link] not in links:
        return None
    if not (last := figure_at(tokens, link + 1 + (tokens[link + 1] == "the"))):
        return None
    if last.period and not (last.amount or (first and first.period)):
        said, day = " ".join(tokens.words[at:link]), last.period[0]
        if period := read_period(f"{said} {day:%B %Y}" if first else f"{said} {day.year}"):
            return Figure(None, period, said, link), last
    if not first:
        return None
    if first.amount and first.amount.value.kind is Kind.NUMBER and not last.period:
        unit = last.typed.lstrip("0123456789.,") if last.typed[0].isdigit() else ""
        unit = unit or last.typed.partition(" ")[2]
        first = first._replace(amount=read_amount(f"{first.typed} {unit.strip()}") or first.amount)
    return first, last


def as_age(tokens: Tokens, figure: Figure) -> Figure | None:
    """Such as "5 years", with the day that was so long ago. A bare number is of years."""
    has_unit = tokens[figure.end].removesuffix("s") in _DAYS
    typed = f"{figure.typed} {tokens[figure.end] * has_unit}".strip()
    if not (age := re.fullmatch(rf"(an?|[0-9]{{1,3}})(?: ({'|'.join(_DAYS)})s?)?", typed)):
        return None
    count = int(age[1]) if age[1].isdigit() else 1
    day = dt.date.today() - dt.timedelta(min(count * _DAYS[age[2] or "year"], 700_000))
    return Figure(Amount(values.number(count)), (day, day), typed, figure.end + has_unit)


def count_in(word: str) -> int | None:
    """The number of results that a word such as "3" or "ten" asks for."""
    digits = in_digits([word])
    return int(digits) or None if re.fullmatch("[0-9]{1,2}", digits) else None


def currency_named(name: str) -> str:
    """The code of the currency in "priced in pounds", or ""."""
    text = f"1 {name.replace('pound', 'gbp').replace('gbps', 'gbp')}"
    amount = _with_currency(f"1 {name}") or read_amount(text)
    return amount.currency if amount else ""


def in_years(figure: Figure, side: int) -> Figure:
    """The first (0) or the last (1) year of a period, as a number."""
    year = figure.period and Amount(values.number(figure.period[side].year))
    return figure._replace(amount=year or figure.amount)


def in_digits(said: list[str]) -> str:
    """Some words, with the number that starts them as a numeral.

    >>> [in_digits(text.split()) for text in ("two hundred and five g", "$1.5 million", "5k")]
    ['205 g', '$1500000', '5000']
    """
    said = re.sub(r"(?<=\d)k\b", " thousand", " ".join(said)).split()
    total, part, sign, end = Decimal(), Decimal(), "", 0
    for word, following in zip(said, [*said[1:], ""], strict=False):
        numeral = re.fullmatch(r"([$€£¥]?)([0-9]+(?:\.[0-9]+)?)", "1" if word == "a" else word)
        if not end and numeral and following in _MULTIPLES:
            sign, part = numeral[1], Decimal(numeral[2])
        elif word in _SMALL and part % (10 if _SMALL[word] < 10 else 100) == 0:
            part += _SMALL[word]
        elif word in _MULTIPLES:
            part = (part or 1) * Decimal(_MULTIPLES[word])
            total, part = (total + part, Decimal()) if _MULTIPLES[word] > 100 else (total, part)
        elif not (
            (word == "and" and end and said[end - 1] in _MULTIPLES and following in _SMALL)
            or (word, following) in (("a", "single"), ("a", "couple"))
            or (word == "of" and said[end - 1] == "couple")
        ):
            break
        end += 1
    if not end or said[end:][:1] in (["quarters"], ["half"]):
        return " ".join(said)
    return " ".join([f"{sign}{(total + part).normalize():f}", *said[end:]])


def _share_of_period(tokens: Tokens, at: int) -> Figure | None:
    """Such as "end of March 2020" or "first half of 2020"."""
    link = at + 1 + (tokens[at + 1] != "of")
    share = tokens[link] == "of" and _SHARES.get(" ".join(tokens.words[at:link]))
    whole = share and figure_at(tokens, link + 1 + (tokens[link + 1] == "the"))
    if not (share and whole and whole.period):
        return None
    (first, last), (start, end) = whole.period, share
    if start == end:
        first = last = last if end else first
    elif end - start < 12:
        if (last - first).days not in (364, 365):
            return None
        first, last = (
            first.replace(month=start + 1),
            last.replace(month=end, day=30 + (end in (3, 12))),
        )
    return Figure(None, (first, last), " ".join(tokens.words[at : whole.end]), whole.end)


@lru_cache(maxsize=4096)
def _amount_and_period(typed: str, today: dt.date) -> tuple[Amount | None, Period | None]:
    """Cached, as the grammar asks about the same words many times under each perspective."""
    day = re.sub(r"(?<=\d)(st|nd|rd|th) of ", " ", typed)
    return read_amount(typed), read_period(day) or _era(typed) or _relative_period(typed, today)


def _with_currency(typed: str) -> Amount | None:
    """Such as "200 CAD" or "200 yen"."""
    typed = re.sub(r"^(US|CA|AU|NZ|HK)\$", r"\1D", typed)
    parts = re.fullmatch(r"([A-Z]{3})? ?(\d[\d.,]*) ?([A-Za-z ]+)?", typed)
    if not parts or bool(parts[1]) == bool(parts[3]) or not (amount := read_amount(parts[2])):
        return None
    name = parts[1] or parts[3]
    if name.isupper():
        from babel.numbers import is_currency

        if is_currency(name):
            return Amount(amount.value, name)
    return Amount(amount.value, code) if (code := _CURRENCIES.get(name.lower())) else None


def _era(typed: str) -> Period | None:
    """A decade or a century."""
    first, _, rest = typed.partition(" ")
    first = _CENTURIES.get(first) or _DECADES.get(first) or re.sub(r"^([3-9]0s)", r"19\1", first)
    if re.fullmatch(r"[12]\d\d0s", first) and not rest:
        start, years = int(first[:4]), 100 if re.match("1.00", first) else 10
    elif rest == "century" and (nth := re.fullmatch(r"([12]\d)(?:st|th)", first)):
        start, years = 100 * int(nth[1]) - 100, 100
    else:
        return None
    return dt.date(start, 1, 1), dt.date(start + years - 1, 12, 31)


def _relative_period(typed: str, today: dt.date) -> Period | None:
    """A period that is counted from today."""
    last_month = today.replace(day=1) - dt.timedelta(days=1)
    named = {
        "today": f"{today}",
        "yesterday": f"{today - dt.timedelta(days=1)}",
        "this month": f"{today:%Y-%m}",
        "last month": f"{last_month:%Y-%m}",
        "this year": f"{today.year}",
        "last year": f"{today.year - 1}",
        "next year": f"{today.year + 1}",
    }
    if typed in ("this century", "last century"):
        return _era(f"{today.year // 100 + (typed == 'this century')}th century")
    if typed in named:
        return read_period(named[typed])
    near = re.fullmatch(rf"(last|past|this|next) (?:(\w+) )?({'|'.join(_DAYS)})s?", typed)
    if near and (count := count_in(near[2] or "1")):
        span = dt.timedelta(days=count * _DAYS[near[3]])
        return (today, today + span) if near[1] == "next" else (today - span, today)
    return None
