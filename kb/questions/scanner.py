"""Where the names, verbs and clauses of a question start and end."""

from collections.abc import Callable
from typing import NamedTuple

from kb.questions import english
from kb.questions.cues import Cue
from kb.questions.measures import measure_at, superlative_at
from kb.questions.tokens import Span, Tokens

SORTING = [(verb, "by") for verb in ("sorted", "ordered", "ranked", "sort", "order")]
_RELATIVE = english.word_set("that which whom where")
_PLACINGS = [[link, word] for link in ("in", "among") for word in ("the", "their", "its")]
_DETERMINERS = english.word_set("a an the any some both")
_BEFORE_ROLES = english.COPULAS | english.word_set(
    "has have had can does do not never doesn't don't hasn't as in among a an the their its one of"
)


class TrailingRole(NamedTuple):
    """Such as "has written" in "that Ida has written", or "in the title"."""

    cue: Cue
    end: int
    is_marked: bool
    """Whether the grammar shows that these words are no part of the object."""


class QuestionScanner:
    def __init__(self, tokens: Tokens, knows: Callable[[str], bool]) -> None:
        """`knows` says whether a word can name a relation at this point of the question."""
        self._tokens = tokens
        self._knows = knows

    def phrase(self, start: int, end: int) -> str:
        """Some words as full-text search should get them."""
        said = (self._tokens.typed(at, at + 1) for at in range(start, end))
        return " ".join(said).replace(" 's", "'s").replace('"', "")

    def run_end(self, start: int) -> int:
        """The end of the words that can be one name or text."""
        tokens, at = self._tokens, start
        if tokens[at].startswith('"'):
            return at + 1
        while tokens.is_content(at) or (tokens[at] == "'s" and at > start):
            if at > start and self.ends_object(at):
                break
            at += 1
        return at

    def ends_object(self, at: int) -> bool:
        tokens = self._tokens
        measure = measure_at(tokens, at)
        if (
            (measure and measure.is_marked)
            or tokens[at][0] == '"'
            or tokens.words[at : at + 2] == ["out", "of"]
        ):
            return True
        is_light = tokens[at] in english.LIGHT_WORDS and not tokens.is_content(at + 1)
        is_lower = not tokens.is_capitalised(at)
        is_sorting = tokens.after(at, SORTING) or (
            tokens[at + 1] == "first" and superlative_at(tokens, at)
        )
        return is_lower and bool(is_sorting or self.is_verb(at) or is_light)

    def starts_other(self, at: int) -> bool:
        """Whether a new clause starts here, and not the object of the relation just named."""
        word = self._tokens[at]
        if word in (
            "that",
            "which",
            "who",
            "with",
            "without",
            "by",
            "from",
            "since",
            "about",
            "in",
            "at",
        ):
            return not english.is_participle(self._tokens[at - 1])
        return self.is_verb(at) and self._tokens[at - 1] != word

    def names_relation(self, word: str) -> bool:
        return word in english.LIGHT_WORDS or self._knows(word)

    def is_verb(self, at: int) -> bool:
        word = self._tokens[at]
        return english.is_participle(word) and self.names_relation(word)

    def starts_cue(self, at: int) -> bool:
        """Whether the word after "and" names a relation, as in "and cost under $5"."""
        measure = measure_at(self._tokens, at + 1)
        return self.is_verb(at) or bool(
            measure
            and measure.bound
            and self.names_relation(self._tokens[at])
            and not english.is_plural(self._tokens[at])
        )

    def is_unknown_verb(self, at: int) -> bool:
        """Such a word, as in "that ship from Spain", would not be in the results' texts."""
        tokens = self._tokens
        if not tokens.is_content(at) or tokens.is_capitalised(at) or tokens[at].startswith('"'):
            return False
        follows_noun = tokens.is_content(at - 1) or tokens[at - 1] in ("has", "have", "had", "not")
        is_asked = tokens[0] in ("which", "what", "who", "how") or english.is_participle(tokens[at])
        if (
            follows_noun
            and is_asked
            and (tokens[at + 1] in _DETERMINERS or tokens.is_capitalised(at + 1))
        ):
            return True
        has_object = tokens[at + 1] in english.PREPOSITIONS or measure_at(tokens, at + 1)
        is_reduced = (
            english.is_participle(tokens[at]) and tokens[at - 1] not in english.PREPOSITIONS
        )
        is_finite = tokens[at - 1] in english.BEFORE_VERBS and tokens[at - 2] not in english.TOPICAL
        return is_finite or bool(is_reduced and has_object)

    def role_after(self, stop: int, cue: Cue) -> TrailingRole | None:
        """The relation that is named after an object, which `cue` leads up to."""
        tokens, last = self._tokens, stop
        while tokens[last] in ("or", "and", ",") and tokens.is_capitalised(last + 1):
            last += 2  # in "of Thai or Greek cuisine", the role serves for both
        if not (span := self._relation_alone(last)):
            return None
        links, said = tokens.words[last : span.start], tokens.words[span.start : span.end]
        links = [word for word in links if word != "one"]
        if cue.lightened().words not in ((), tuple(said)):
            return None
        is_placed = (
            links[:1] == ["as"]
            or links[:2] in _PLACINGS
            or (not links and cue.links >= {"in", "the"})
        )
        is_clause = cue.links & _RELATIVE or cue.links.isdisjoint(english.PREPOSITIONS)
        is_verb = is_clause and not (
            is_placed or tokens.is_capitalised(span.start) or "in" in links
        )
        if links and not (is_placed or is_verb):
            return None
        is_active = is_verb and english.COPULAS.isdisjoint(links)
        turned = cue.lightened()._replace(words=()).adding(*links, *said, *["by"] * bool(is_active))
        if not turned.lightened().words and english.NAMING_WORDS.isdisjoint(said):
            if not (links and is_verb):
                return None
            turned = Cue((), turned.links - {"by"}).adding("with")  # "where ham is used"
        is_stranded = tokens[span.end] in english.PREPOSITIONS and self.is_over(span.end + 1)
        end = stop if last > stop else span.end + is_stranded
        is_shared = last > stop or cue.lightened().words
        return TrailingRole(turned, end, bool(is_placed or is_verb or is_shared))

    def _relation_alone(self, at: int) -> Span | None:
        """The next words that name a relation, if no object follows them."""
        tokens = self._tokens
        while tokens[at] in _BEFORE_ROLES:
            at += 1
        end = at
        while tokens.is_content(end) and self.names_relation(tokens[end]):
            if measure_at(tokens, end) or (end > at and self.is_verb(end)):
                break
            end += 1
        has_object = tokens.is_content(end) and not (self.is_verb(end) or measure_at(tokens, end))
        is_linked = tokens[end] in ("by", "of", "a", "an", "the") and not self.is_over(end + 1)
        return Span(at, end) if at < end and not (has_object or is_linked) else None

    def is_over(self, at: int) -> bool:
        return not self._tokens[at] or self._tokens[at] in english.CONJUNCTIONS
