"""What an amount or a superlative can mean for the members of one category, likeliest first."""

from dataclasses import replace

from kb.questions import english
from kb.questions.cues import Cue, Fit, closest
from kb.questions.english import AdjectiveScale
from kb.questions.measures import Measure, Superlative, without_unit
from kb.questions.outline import Route
from kb.questions.reading import Constraint, Meaning, pattern_of
from kb.questions.subjects import MOST_MEANINGS, QuestionSubject
from kb.search.form import ANYTHING, Pattern
from kb.search.results import SortOrder
from ontologies.model import Kind, Term, values

_USUAL = 0.3
_MEASURED = {Kind.DURATION: "total", Kind.MASS: "weight", Kind.DATE: english.DATING}


def measured(
    subject: QuestionSubject, cue: Cue, measure: Measure
) -> tuple[list[Meaning], list[str]]:
    """A comparison or a range, and notes on what its first meaning assumes."""
    if not measure.bound and english.SCORES.intersection(cue.words):
        measure = replace(measure, bound="least")
    is_price = bool(measure.currency) or measure.is_plain_number
    hints = measure.scale or (english.MONEY if is_price else _MEASURED.get(measure.kind, ""))
    if measure.is_plain_number and cue.words:
        hints = _counting(cue)
    fits = subject.matcher.fits(cue, hints)
    if "pound" in measure.last.typed and not (measure.currency or measure.scale == "weight"):
        is_money = not cue.words or any(
            subject.matcher.is_about(f.route, english.MONEY) for f in fits
        )
        priced = without_unit(measure, "GBP")
        if priced and is_money and (as_price := measured(subject, cue, priced))[0]:
            return as_price
    if measure.currency:
        fits = [fit for fit in fits if not subject.matcher.is_about(fit.route, "rating count")]
    if not cue.words:
        fits = [fit for fit in fits if _is_implied(fit, measure)]
    elif measure.kind is Kind.DATE and _is_any_date(cue):
        # Few pages say when a thing was written, and the rest say when it was published.
        fits = [fit for fit in fits if fit.route.share >= _USUAL]
    if found := _ranges(subject, cue, measure, fits):
        return found
    if measure.kind not in (*values.QUANTITIES, Kind.DURATION) or not (
        bare := without_unit(measure)
    ):
        return [], []
    # A relation of plain numbers may have the unit in its name, as "years of service" has.
    unit = measure.last.typed.lstrip("0123456789., ")
    named = subject.matcher.fits(cue.adding(unit), hints)
    numeric = [fit for fit in named or fits if fit.route.kinds == (Kind.NUMBER,)]
    if (named or cue.words or measure.scale) and (found := _ranges(subject, cue, bare, numeric)):
        return found[0], [f"the pages give no unit to compare with {measure.last.typed}"] * (
            not named
        )
    return [], []


def counted(
    subject: QuestionSubject, cue: Cue, measure: Measure, category: Term | None
) -> list[Meaning]:
    """How many values a member has: "fewer than 5 ingredients"."""
    if category:
        paths, end = subject.paths_to(cue, Pattern(category)), Pattern(category)
    else:
        fits = subject.matcher.fits(cue) if cue.words else []
        paths, end = [route.path for route in closest(fits)], ANYTHING
    for path in paths[:1]:
        if len(path) == 1 and (times := measure.pattern(path[0], Kind.NUMBER)):
            times = Pattern(least=times.value, most=times.value) if times.value else times
            return [(replace(subject.meaning(path, end, cue.is_negated)[0], times=times),)]
    return []


def extreme(
    subject: QuestionSubject, constraints: list[Constraint], n: int, superlative: Superlative
) -> tuple[Constraint, str]:
    """The nth constraint, narrowed to the members that meet it most or least often, and a note.

    A form cannot order by a count, so the count of the last one wanted becomes a bound.
    """
    constraint, is_high = constraints[n], superlative.scale.is_high
    condition, *rest = constraint.meanings[0]
    others = pattern_of(subject.category, constraints[:n] + constraints[n + 1 :])
    counts = subject.evidence.numbers_of_matches(others, condition, is_high, superlative.limit or 1)
    if not counts:
        return constraint, f"nothing was found to count for “{constraint.said}”"
    bound = values.number(counts[-1])
    times = Pattern(least=bound) if is_high else Pattern(most=bound)
    narrowed = constraint._replace(meanings=((replace(condition, times=times), *rest),))
    note = (
        f"the highest count is {counts[0]}"
        if is_high
        else f"the lowest count above 0 is {counts[0]}"
    )
    return narrowed, note + ", but the results are not in its order" * (counts[0] != counts[-1])


def ordered(
    subject: QuestionSubject, cue: Cue, scale: AdjectiveScale
) -> tuple[SortOrder, list[str]] | None:
    """The order that a superlative asks for, with notes."""
    hints = scale.of or _counting(cue)
    ordered = (r for r in subject.matcher.routes if r.kinds[0] in values.ORDERED)
    fits = subject.matcher.fits(cue, hints, ordered)
    for fit in fits if cue.words else sorted(fits, key=lambda f: not _is_usual(f.route)):
        if cue.words or (_is_on_scale(fit, hints) and _is_own(fit.route, 2)):
            is_high = scale.is_high != _is_inverse(subject, fit.route, scale.of)
            return SortOrder(fit.route.path, is_high), _currency_notes(subject, fit.route, "")
    return None


def in_currency(subject: QuestionSubject, cue: Cue, currency: str) -> list[Meaning]:
    fits = subject.matcher.fits(Cue(("currency",)))[:1]
    return [subject.meaning(f.route.path, Pattern(text=currency), cue.is_negated) for f in fits]


def _ranges(
    subject: QuestionSubject, cue: Cue, measure: Measure, fits: list[Fit]
) -> tuple[list[Meaning], list[str]] | None:
    ends = {}
    for route, _, _ in fits:
        kinds = [kind for kind in route.kinds if kind in values.ORDERED]
        said = measure.in_years() if route.has_years else measure
        if _is_inverse(subject, route, measure.scale):
            said = said.mirrored()
        if Kind.INTERVAL in kinds and cue.links & english.HAVING:  # "with data before 1900"
            said = said.inclusive()
        if not (cue.words or measure.scale or route.has_years) and measure.kind is Kind.DATE:
            kinds = [kind for kind in kinds if kind in values.TIMES]
        kinds.sort(key=lambda kind: kind is not measure.kind)
        if end := next(filter(None, (said.pattern(route.path[-1], k) for k in kinds)), None):
            ends[route] = end
    # The ontology may allow a member itself what the pages state only of its parts.
    used = {route.path[-1] for route in ends if route.share}
    likely = {route for route in ends if route.share or route.path[-1] not in used}
    routes = closest([fit for fit in fits if fit.route in likely])[:MOST_MEANINGS]
    if not routes:
        return None
    meanings = [_priced(subject, r, ends[r], measure.currency, cue.is_negated) for r in routes]
    return meanings, _currency_notes(subject, routes[0], measure.currency)


def _priced(
    subject: QuestionSubject, route: Route, end: Pattern, currency: str, is_negated: bool
) -> Meaning:
    """A range, with its currency where the pages state one beside it."""
    beside = _currency_beside(subject, route)
    if not (currency and beside):
        return subject.meaning(route.path, end, is_negated)
    way, condition = route.path[:-1], subject.statistics.condition
    amount = condition(route.path[-1:], end, is_negated and not way)
    both = (amount, condition(beside.path[-1:], Pattern(text=currency)))
    return subject.meaning(way, Pattern(conditions=both), is_negated) if way else both


def _currency_beside(subject: QuestionSubject, route: Route) -> Route | None:
    if not subject.matcher.is_about(route, english.MONEY):
        return None
    beside = (other for other in subject.matcher.routes if other.path[:-1] == route.path[:-1])
    return next((r for r in beside if r.share and subject.matcher.is_about(r, "currency")), None)


def _currency_notes(subject: QuestionSubject, route: Route, currency: str) -> list[str]:
    is_stated = _currency_beside(subject, route) is not None
    if is_stated and not currency:
        return ["prices are compared as plain numbers, whatever their currency"]
    if currency and not is_stated:
        return [f"the pages state no currency, so their prices are taken as {currency}"]
    return []


def _is_implied(fit: Fit, measure: Measure) -> bool:
    """Whether a measure can be about a route that no word names."""
    route, kind = fit.route, measure.kind
    if kind is Kind.DURATION:
        return _is_own(route, 1) and kind in route.kinds
    if kind is Kind.DATE:
        return _is_own(route, 1) and (_is_on_scale(fit, measure.scale) or not measure.scale)
    return _is_own(route, 2 + bool(measure.currency)) and (fit.is_hinted or kind is Kind.ENERGY)


def _is_on_scale(fit: Fit, scale: str) -> bool:
    """Whether an adjective can be about a route. "Old" and "new" can be about any own date."""
    is_dated = fit.route.has_years or fit.route.kinds[0] in values.TIMES
    return fit.is_hinted or (scale == english.AGES and is_dated and _is_own(fit.route, 1))


def _is_inverse(subject: QuestionSubject, route: Route, scale: str) -> bool:
    inverse = " ".join(set(scale.split()).intersection(english.INVERSE.split()))
    return subject.matcher.is_about(route, inverse)


def _is_any_date(cue: Cue) -> bool:
    """Whether a cue such as "written in" or "in the year" would do for any main date."""
    said = cue.lightened().words
    return not said or said in (("written",), ("wrote",))


def _is_usual(route: Route) -> bool:
    return _is_own(route, 1) and route.share >= _USUAL


def _is_own(route: Route, steps: int) -> bool:
    """Whether members have a value here, on themselves or on a near part."""
    return route.share > 0 and route.path[0].start == 0 and len(route.path) <= steps


def _counting(cue: Cue) -> str:
    """A hint for "100 ratings", which is a count, where "4 stars" is a rating."""
    is_score = not english.SCORES.isdisjoint(cue.words)
    return "count" * (any(map(english.is_plural, cue.words)) and not is_score)
