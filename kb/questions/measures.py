"""Comparisons, ranges and superlatives: "under 30 minutes", "since March 2021", "cheapest"."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import lru_cache
from typing import NamedTuple

from kb.questions import english
from kb.questions.english import AdjectiveScale
from kb.questions.figures import Figure, as_age, count_in, figure_at, in_years, range_at
from kb.questions.tokens import Tokens
from kb.search.form import Pattern, Step
from ontologies.literals import customary_unit
from ontologies.literals.typed import read_amount
from ontologies.model import Kind, Value, values


def _phrases(**listed: str) -> dict[tuple[str, ...], str]:
    return {tuple(p.split()): bound for bound, text in listed.items() for p in text.split(",")}


# By the field of a pattern that they fill.
_BEFORE = _phrases(
    below="""under, below, beneath, less than, fewer than, lower than, less, fewer, less of,
    inferior to, <, before, prior to, pre, sub, predate, predates, predating, short of""",
    most="""up to and including, at most, at the most, up to, up until, within, max, max of,
    maximum, maximum of, at maximum, capped at, limited to, less than or equal to, <=, until, till,
    through, at or below, at or under, up till, on or before, in or before, inside, as little as""",
    above="""over, above, beyond, more than, more, more of, greater than, higher than, superior to,
    exceed, exceeds, exceeding, in excess of, upwards of, >, after, surpass, surpassing""",
    least="""at least, atleast, min, minimum, minimum of, at minimum, greater than or equal to, >=,
    since, starting, starting from, starting at, at or above, at or over, on or after,
    in or after, as of""",
    between="between",
    value="exactly, equal to, =",
)
_AFTER = _phrases(
    most="""or less, or fewer, or under, or below, or lower, or earlier, or before, or cheaper,
    or shorter, or older, or smaller, or faster, or quicker, and lower, and before,
    and under, and below, and less, and earlier, max, maximum, tops, at most,
    at the most""",
    least="""or more, or over, or above, or higher, or greater, or better, or later, or after,
    or longer, or newer, and up, and over, and above, and later, onwards, onward, +, plus,
    or up, or bigger, or larger, and beyond, and after, and onwards,
    and more, and higher, and newer, at least, minimum""",
)
_DAY = timedelta(days=1)
_OPPOSITE = {"below": "least", "most": "above", "above": "most", "least": "below"}
_HIGH = {"most", "highest", "greatest", "top", "best", "largest", "biggest", "longest", "maximum"}
_LOW = {"least", "lowest", "fewest", "worst", "smallest", "shortest", "minimum"}
COMPARING_WORDS = {*_HIGH, *_LOW, *(word for phrase in (*_BEFORE, *_AFTER) for word in phrase)}
_TIMELESS = english.word_set("under below over above less fewer more least most max maximum")
_MIRRORED = {"below": "above", "most": "least", "above": "below", "least": "most"}


@dataclass(frozen=True, slots=True)
class Measure:
    bound: str
    """The field of a pattern that the figure fills, "between", or "" if no word says which."""
    first: Figure
    last: Figure
    end: int
    scale: str = ""
    """Words for what a comparative such as "cheaper" measures."""
    nouns: tuple[str, ...] = ()
    """The words between the figure and its comparison, as in "4 stars or more"."""
    is_timeless: bool = False
    """Whether its comparison is one that dates seldom take, as in "under 2000"."""

    @property
    def currency(self) -> str:
        amounts = (self.last.amount, self.first.amount)
        return next((amount.currency for amount in amounts if amount and amount.currency), "")

    @property
    def kind(self) -> Kind:
        """The kind of value that the figure is likeliest to be."""
        is_date = self.last.period and not self.is_timeless
        return Kind.DATE if is_date or not self.last.amount else self.last.amount.value.kind

    @property
    def is_plain_number(self) -> bool:
        return self.kind is Kind.NUMBER and not self.currency

    @property
    def is_marked(self) -> bool:
        """Whether it has a comparison, a unit or a date, and so cannot be part of a name."""
        return bool(self.bound) or not self.is_plain_number

    def denied(self) -> "Measure | None":
        """The opposite comparison, if there is one."""
        return replace(self, bound=_OPPOSITE[self.bound]) if self.bound in _OPPOSITE else None

    def mirrored(self) -> "Measure":
        """The comparison on a scale that runs the other way, as age does beside a date."""
        return replace(self, bound=_MIRRORED.get(self.bound, self.bound))

    def inclusive(self) -> "Measure":
        """With "until 1899" for "before 1900", so that any part of a period can meet it."""
        if self.bound not in ("below", "above") or not (period := self.last.period):
            return self
        is_before = self.bound == "below"
        try:
            day = period[0] - _DAY if is_before else period[1] + _DAY
        except OverflowError:
            return self
        figure = self.last._replace(period=(day, day))
        return replace(self, bound="most" if is_before else "least", first=figure, last=figure)

    def in_years(self) -> "Measure":
        """The measure for a relation that gives years as plain numbers."""
        first, last = in_years(self.first, 0), in_years(self.last, 1)
        bound = self.bound or "between" * (first.amount != last.amount)
        return replace(self, bound=bound, first=first, last=last)

    def pattern(self, step: Step, kind: Kind) -> Pattern | None:
        """The measure as a range of the values of one kind that a step leads to, if it can be."""
        bound = self.bound or ("most" if kind is Kind.DURATION else "value")
        if kind in values.TIMES:
            if not (self.first.period and self.last.period):
                return None
            low, high = values.date(self.first.period[0]), values.date(self.last.period[1])
            bound = "between" if bound == "value" else bound
        else:
            first, last = (_amount_as(each, step, kind) for each in (self.first, self.last))
            if not (first and last):
                return None
            low, high = sorted((first, last), key=lambda value: value.rank)
        return {
            "below": Pattern(below=low),
            "most": Pattern(most=high),
            "above": Pattern(above=high),
            "least": Pattern(least=low),
            "between": Pattern(least=low, most=high),
            "value": Pattern(value=low),
        }[bound]


class Superlative(NamedTuple):
    scale: AdjectiveScale
    """With no words if those that follow say what is measured, as in "lowest price"."""
    end: int
    limit: int | None = None


@lru_cache(maxsize=256)
def measure_at(tokens: Tokens, at: int) -> Measure | None:
    is_denied = tokens[at] in ("no", "not")
    bound, scale, start = _comparison_at(tokens, at + is_denied)
    if is_denied and not (bound := _OPPOSITE.get(bound, "")):
        return None
    start += bool(bound) and tokens[start] == "the"
    links = ("to", "-", "through", "until", "till", *["and"] * (bound == "between"))
    if ends := range_at(tokens, start, links):
        return Measure("between", *ends, ends[1].end)
    if bound == "between" or not (first := figure_at(tokens, start)):
        return None
    if bound in _MIRRORED and (age := as_age(tokens, first)):
        if scale == english.AGES:
            return Measure(bound, age, age, age.end + (tokens[age.end] == "old"), scale)
        if tokens[age.end] in ("old", "ago"):
            return Measure(_MIRRORED[bound], age, age, age.end + 1, english.AGES)
    if tokens[start] in ("a", "an") and not bound and re.match("an? (?!.*hour)", first.typed):
        return None  # as in "a calorie count"
    if not bound and (measure := _with_bound_after(tokens, first)):
        return measure
    end = tokens.after(first.end, _AFTER)  # as in "up to 20 minutes at most"
    is_repeated = end and _AFTER[tuple(tokens.words[first.end : end])] == bound
    return Measure(
        bound,
        first,
        first,
        end if end and is_repeated and not figure_at(tokens, end) else first.end,
        scale,
        is_timeless=scale not in ("", english.AGES)
        or not _TIMELESS.isdisjoint(tokens.words[at:start]),
    )


@lru_cache(maxsize=256)
def superlative_at(tokens: Tokens, at: int) -> Superlative | None:
    """A superlative, perhaps with how many to keep: "3 cheapest", "newest 5", "top 3 tallest"."""
    if tokens[at] in ("top", "first") and count_in(tokens[at + 1]):
        return superlative_at(tokens, at + 1) or Superlative(
            english.ADJECTIVES["good"], at + 2, count_in(tokens[at + 1])
        )
    limit = count_in(tokens[at])
    at += bool(limit)
    word, end = tokens[at], at + 1
    if word in ("high", "rich", "low") and tokens[end] == "in":  # these only order, too
        return Superlative(AdjectiveScale("", word != "low"), end + 1)
    if word in ("first", "last") and tokens[at - 1] == "the" and not figure_at(tokens, at):
        return Superlative(AdjectiveScale(english.AGES, word == "last"), end)
    if word in ("most", "least") and (scale := english.ADJECTIVES.get(tokens[end])):
        scale, end = AdjectiveScale(scale.of, scale.is_high == (word == "most")), end + 1
    elif not (scale := english.scale_of(word, "est")):
        if word not in _HIGH | _LOW or tokens[at - 1] == "at":
            return None
        scale = AdjectiveScale("", word in _HIGH)
    if not limit and (limit := count_in(tokens[end])):
        end += 1
    return Superlative(scale, end, limit)


def _with_bound_after(tokens: Tokens, figure: Figure) -> Measure | None:
    """Such as "4 stars or more", or "2020 on"."""
    if tokens[figure.end] == "on" and tokens[figure.end + 1] in ("", "that", "with"):
        return Measure("least", figure, figure, figure.end + 1)
    for gap in range(figure.end, figure.end + 4):
        end = tokens.after(gap, _AFTER)
        if end and not figure_at(tokens, end):
            nouns = tuple(tokens[n] for n in range(figure.end, gap) if tokens.is_content(n))
            return Measure(_AFTER[tuple(tokens.words[gap:end])], figure, figure, end, "", nouns)
        if not tokens.is_content(gap) and tokens[gap] != "of":
            break
    return None


def _comparison_at(tokens: Tokens, at: int) -> tuple[str, str, int]:
    """The bound that the words here set, the scale that they imply, and where they end."""
    is_adjective = tokens[at + 1] in english.ADJECTIVES  # as in "less expensive than"
    if not is_adjective and (end := tokens.after(at, _BEFORE)):
        is_mistyped = tokens[end] == "then"
        return _BEFORE[tuple(tokens.words[at:end])], "", end + is_mistyped
    scale, end = english.scale_of(tokens[at], "er"), at + 1
    if tokens[at] in ("more", "less") and (plain := english.ADJECTIVES.get(tokens[end])):
        scale, end = AdjectiveScale(plain.of, plain.is_high == (tokens[at] == "more")), end + 1
    if scale and tokens[end] in ("than", "then"):
        return "above" if scale.is_high else "below", scale.of, end + 1
    return "", "", at


def _amount_as(figure: Figure, step: Step, kind: Kind) -> Value | None:
    """The amount as a value of this kind. A bare number is in the relation's customary unit."""
    if not figure.amount:
        return None
    value, unit = figure.amount.value, customary_unit(step.relation)
    if value.kind is kind:
        return value
    with suppress(ValueError):
        if value.kind is Kind.NUMBER and not figure.amount.currency:
            if kind is Kind.DURATION and not figure.period:
                return values.duration(f"PT{value.text}M")
            if unit and (quantity := values.quantity(value.text, unit)).kind is kind:
                return quantity
        elif kind is Kind.NUMBER and unit and values.quantity(1, unit).kind is value.kind:
            return values.number(round(values.amount_in(value, unit), 6))
    return None


def without_unit(measure: Measure, currency: str = "") -> Measure | None:
    """The measure with its figures as bare numbers, or as prices."""
    figures = []
    for figure in (measure.first, measure.last):
        digits = re.match(r"[\d.,]+(?=\D*$)", figure.typed)
        if not (digits and (amount := read_amount(digits[0]))):
            return None
        figures.append(figure._replace(amount=amount._replace(currency=currency)))
    return replace(measure, first=figures[0], last=figures[1])
