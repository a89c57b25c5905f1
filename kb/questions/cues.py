"""Cues, the words that lead up to a value, and how well a route fits them."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from kb.questions import english
from kb.questions.english import FUNCTION_WORDS, related, stem, stems
from kb.questions.lexicon import Lexicon
from kb.questions.outline import Route
from kb.search.form import Step

_RELATED = 0.7
_CLOSE = 1.0  # routes whose scores differ by less are both worth offering
_HINT, _SHARE, _SPELT, _STATED = 0.8, 0.5, 0.3, 0.05
_STEP, _UNSAID, _BACKWARD = 0.35, 0.25, 0.15


class Cue(NamedTuple):
    """Such as "that were not written by"."""

    words: tuple[str, ...] = ()
    """Those that must name the route."""
    links: frozenset[str] = frozenset()
    """The function words."""
    has_verb: bool = False
    """Whether a verb that names no route says that some relation is meant."""

    @property
    def is_negated(self) -> bool:
        return not self.links.isdisjoint(english.NEGATIONS)

    def adding(self, *words: str) -> "Cue":
        content = (word for word in words if word not in FUNCTION_WORDS)
        links = self.links | FUNCTION_WORDS.intersection(words)
        return self._replace(words=(*self.words, *content), links=links)

    def lightened(self) -> "Cue":
        """The cue without the words that may add nothing, such as "ready"."""
        rest = self._replace(words=tuple(w for w in self.words if w not in english.LIGHT_WORDS))
        is_needed = not (rest.words or english.NEEDING.isdisjoint(self.words))
        return rest.adding("with") if is_needed else rest


WITHOUT = Cue().adding("without")


class Fit(NamedTuple):
    route: Route
    score: float
    is_hinted: bool


class RouteMatcher:
    """Matches words with the routes of one category."""

    def __init__(self, lexicon: Lexicon, routes: Sequence[Route], obvious: str) -> None:
        """`obvious` has the words that a label may repeat from its category."""
        self.routes = routes
        self._lexicon = lexicon
        self._neutral = {*stems(f"{english.NEUTRAL} {obvious}"), *map(stem, FUNCTION_WORDS)}
        steps = {step for route in routes for step in route.path}
        self._stems = {s: [list(map(stem, label)) for label in lexicon.labels(s)] for s in steps}
        self._known = {each for labels in self._stems.values() for s in labels for each in s}

    def knows(self, word: str) -> bool:
        """Whether the word can name any route."""
        return _likeness(stem(word), self._known) > 0

    def has_word(self, word: str) -> bool:
        """Whether this very word is in the name of any route."""
        return stem(word) in self._known

    def starts_with(self, word: str) -> bool:
        """Whether this very word is in the name of a route's first step."""
        labels = (label for route in self.routes for label in self._stems[route.path[0]])
        return any(stem(word) in label for label in labels)

    def is_named(self, route: Route, cue: Cue) -> bool:
        """Whether the cue has every telling word of the route's last step."""
        return not self._unsaid(route.path[-1], list(map(stem, cue.words)))

    def takes(self, cue: Cue, preposition: str) -> bool:
        """Whether the cue names a relation that ends in the preposition, as "degree from" does."""
        labels = (
            label
            for fit in self.fits(cue)[:3]
            for label in self._lexicon.labels(fit.route.path[-1])
        )
        return any(label[-1] == preposition for label in labels)

    def is_about(self, route: Route, words: str) -> bool:
        """Whether a route's last step has one of these words in its name."""
        return any(set(stems(words)).intersection(label) for label in self._stems[route.path[-1]])

    def fits(self, cue: Cue, hints: str = "", among: Iterable[Route] | None = None) -> list[Fit]:
        """The routes that all the cue's words name, best first. `hints` only help to choose."""
        said, hinted = [stem(word) for word in cue.words], stems(hints)
        found = []
        for route in self.routes if among is None else among:
            along = {s for step in route.path for label in self._stems[step] for s in label}
            likenesses = [_likeness(word, along) for word in said]
            if not all(likenesses) or (said and not self._is_reached(route, said)):
                continue
            # An earlier hint is a likelier one.
            hint = next((1 - n / 30 for n, word in enumerate(hinted) if word in along), 0)
            score = sum(likenesses) + _HINT * hint + _SHARE * route.share
            # "Publisher" and "published" have one stem.
            spelt = (word for label in self._lexicon.labels(route.path[-1]) for word in label)
            score += _SPELT * route.share * (not set(cue.words).isdisjoint(spelt))
            score += _STATED * route.is_stated - _STEP * len(route.path)
            if said or hint:
                score -= _UNSAID * self._unsaid(route.path[-1], [*said, *hinted])
            score -= _BACKWARD * (
                self._is_reversed(route.path[0], cue) != (route.path[0].start > 0)
            )
            score -= _UNSAID * self._lacks_preposition(route.path[0], cue)
            found.append(Fit(route, score, self.is_about(route, hints)))
        return sorted(found, key=lambda fit: (-fit.score, fit.route.path))

    def _is_reached(self, route: Route, said: list[str]) -> bool:
        """Whether the words name a route's last step, unless it is a mere "value"."""
        last = {each for label in self._stems[route.path[-1]] for each in label}
        return last == {stem("value")} or any(_likeness(word, last) for word in said)

    def _unsaid(self, step: Step, said: list[str]) -> int:
        """How many words of a step's closest label the question leaves out."""
        counts = (
            sum(word not in self._neutral and not _likeness(word, set(said)) for word in label)
            for label in self._stems[step]
        )
        return min(counts, default=0)

    def _lacks_preposition(self, step: Step, cue: Cue) -> bool:
        """Whether the cue is "taught by", and the relation "taught in"."""
        ends = {label[-1] for label in self._lexicon.labels(step)}
        is_phrasal = step.start == 0 and ends <= english.PREPOSITIONS
        return (
            bool(cue.words and cue.links & english.PREPOSITIONS and is_phrasal)
            and not ends & cue.links
        )

    def _is_reversed(self, step: Step, cue: Cue) -> bool:
        """Whether the cue reads a relation backward: "advisor of", "advised by" for "advises"."""
        [name, *_] = self._lexicon.labels(step) or [("",)]
        if not cue.words:
            return False
        if "of" in cue.links:
            return name[-1] != "of"
        is_active = name[0].endswith("s") or name[-1] in ("with", "at", "for")
        return "by" in cue.links and name[-1] != "by" and is_active


def hints_of(cue: Cue) -> str:
    """What the function words of a cue suggest."""
    if cue.words:
        return ""
    if "by" in cue.links:
        return english.MAKERS
    if cue.links & english.TOPICAL:
        return english.SUBJECTS
    if cue.links & english.HAVING:
        verbs = sorted(word for word in cue.links if word.startswith(("us", "includ")))
        is_used = any(verb.startswith("us") for verb in verbs)
        return " ".join([*verbs, english.CONTENTS, english.INPUTS * is_used])
    if "to" in cue.links:
        return english.DESTINATIONS
    return f"{english.BELONGING} {english.MAKERS} {english.ORIGINS * ('from' in cue.links)}"


def closest(fits: Sequence[Fit]) -> list[Route]:
    """The best route and its rivals. A longer one is about something else, such as a review."""
    best = fits[:1]
    return [
        fit.route
        for first in best
        for fit in fits
        if first.score - fit.score < _CLOSE and len(fit.route.path) <= len(first.route.path)
    ]


def _likeness(word: str, others: set[str]) -> float:
    if word in others:
        return 1
    return _RELATED * (not related(word).isdisjoint(others))
