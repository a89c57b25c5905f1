"""The subject of a phrase: the members of one category, and the paths that lead from them.

The words propose routes, and the stored claims decide between them.
"""

from dataclasses import replace
from functools import cache, partial
from itertools import islice

from kb.engine import Snapshot
from kb.perspective import Perspective, Scope
from kb.query import Query
from kb.questions.cues import Cue, RouteMatcher, closest, hints_of
from kb.questions.lexicon import lexicon_of
from kb.questions.mentions import mentions_of
from kb.questions.outline import Route, outline_of
from kb.questions.reading import Meaning
from kb.search.form import ANYTHING, Condition, Path, Pattern
from kb.search.query_builder import along, query_of, query_through
from kb.search.statistics import statistics_of
from kb.things import rank
from ontologies.model import Kind, Term, Variable, values
from ontologies.model.wording import words

MOST_TRIED = 6
MOST_MEANINGS = 3


class StoreEvidence:
    """What one question asks of the store, under one perspective. Nothing is asked twice."""

    def __init__(self, snapshot: Snapshot, scope: Scope, perspective: Perspective) -> None:
        self.snapshot = snapshot
        self.scope = scope
        """The user's own, which may name no ontology."""
        self.perspective = perspective
        self.statistics = statistics_of(perspective)
        self.lexicon = lexicon_of(perspective)
        self.mentions = cache(partial(mentions_of, snapshot, perspective))
        self.subject = cache(partial(QuestionSubject, self))
        self.count = cache(self._count)
        self.count_with_words = cache(self._count_with_words)

    def numbers_of_matches(
        self, form: Pattern, condition: Condition, highest: bool, limit: int
    ) -> list[int]:
        """The few highest or lowest numbers of a condition's matches, among a form's results."""
        step, _ = max(condition.others(), key=lambda other: other[1] != ANYTHING)
        form = replace(form, conditions=(condition, *form.conditions))
        query, match = query_through(form, (step,), self.perspective)
        if isinstance(match, Variable):
            pairs = Query(query.goal, query.rules, (*query.columns, match))
        else:
            pairs = along(query, (step,), self.perspective)
        sql, params = self.snapshot.ids(pairs, self.perspective)
        order = "DESC" if highest else "ASC"
        counting = (
            f"SELECT count(*) FROM ({sql}) pairs GROUP BY c0 ORDER BY 1 {order} LIMIT {limit}"
        )
        return [count for (count,) in self.snapshot.budget.fetch(counting, params)]

    def _count(self, form: Pattern) -> int:
        return self.snapshot.count(query_of(form, self.perspective), self.perspective)

    def _count_with_words(self, form: Pattern, words: str) -> int:
        within = query_of(form, self.perspective), self.perspective
        scope = self.perspective.scope
        return rank(self.snapshot, scope, words, within=within, need="all", limit=0).total


class QuestionSubject:
    """The members of a category. A list of meanings or paths has the likeliest first."""

    def __init__(self, evidence: StoreEvidence, category: Term) -> None:
        self.category = category
        self.members, routes = outline_of(evidence.snapshot, evidence.perspective, category)
        self.matcher = RouteMatcher(evidence.lexicon, routes, words(category))
        self.evidence = evidence
        self.statistics = evidence.statistics

    def route_named(self, cue: Cue) -> Route | None:
        """The route that some words name, as in "per cuisine"."""
        return next((fit.route for fit in self.matcher.fits(cue) if cue.words), None)

    def having(self, cue: Cue) -> list[Meaning]:
        """A relation with no value: "with a video", "who teach"."""
        for route, _, _ in self.matcher.fits(cue)[:1]:
            if route.kinds[0] is Kind.TRUTH:
                return [self.truth(route, not cue.is_negated)]
            is_likely = route.share or self.matcher.is_named(route, cue)
            if is_likely and len(route.path) <= len(cue.words) + 1:
                # What has a "comment count" of 0 has no comments.
                is_count = route.kinds[0] is Kind.NUMBER and self.matcher.is_about(route, "count")
                end = Pattern(above=values.number(0)) if is_count else ANYTHING
                return [self.meaning(route.path, end, cue.is_negated)]
        return []

    def keyed(self, cue: Cue, key: str) -> list[Meaning]:
        """A URL."""
        end = Pattern(value=values.key(key))
        return [self.meaning(path, end, cue.is_negated) for path in self.paths_to(cue, end)]

    def paths_to(self, cue: Cue, end: Pattern) -> list[Path]:
        """The paths that the cue can mean, and that lead some member to such a thing."""
        among = (route for route in self.matcher.routes if self._may_reach(route, end.category))
        fits = self.matcher.fits(cue, hints_of(cue), among)
        routes = closest(fits) if cue.words else [fit.route for fit in fits]
        if "by" in cue.links and not cue.words:
            routes = closest([fit for fit in fits if fit.is_hinted] or fits)
        paths = (route.path for route in routes[:MOST_TRIED] if self.count(route.path, end))
        found = list(islice(paths, 2))
        said = " ".join(cue.words)
        return found or [route.path for route in routes[:1] if self.matcher.is_about(route, said)]

    def meaning(self, path: Path, end: Pattern, is_negated: bool = False) -> Meaning:
        return (self.statistics.condition(path, end, is_negated),)

    def truth(self, route: Route, holds: bool) -> Meaning:
        """Where no page says "false", what is not said to be true is taken as false."""
        if holds or self.count(route.path, Pattern(value=values.truth(False))):
            return self.meaning(route.path, Pattern(value=values.truth(holds)))
        return self.meaning(route.path, Pattern(value=values.truth(True)), is_negated=True)

    def count(self, path: Path, end: Pattern) -> int:
        return self.evidence.count(Pattern(self.category, conditions=self.meaning(path, end)))

    def _may_reach(self, route: Route, category: Term | None) -> bool:
        if Kind.KEY not in route.kinds or category is None:
            return Kind.KEY in route.kinds
        statistics, step = self.statistics, route.path[-1]
        # A rule may make a chair of a professor, so the category's parents are likely too.
        near = {*statistics.below([category]), *statistics.parents.get(category, ())}
        if not near.isdisjoint(route.categories):
            return True
        expected = statistics.expected(step.relation, step.end)
        is_open = len(route.path) == 1 or not route.categories
        if not (expected or route.categories):
            return len(route.path) == 1 and not route.share  # the sample has missed it
        return is_open and not expected.isdisjoint([*near, *statistics.above([category])])
