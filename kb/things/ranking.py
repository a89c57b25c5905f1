"""Ranking things by BM25. Those that have all the words come first."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from kb.engine import Snapshot
from kb.identity.partition import Partition
from kb.indexing.words import fold
from kb.perspective import Perspective, Scope
from kb.query import Query
from kb.store.values import find_values
from kb.things.fusion import POOL, Nearness, fuse
from kb.things.matching import Need, WordMatch, WordMatches, WordSearch
from kb.things.postings import IndexReader
from kb.things.request import MOST_WORDS, WordRequest, parse_request
from kb.things.suggestions import spelling_of, words_starting
from ontologies.model import Value

_MOST_CORRECTED = 3
_MERGED_EXACTLY = 100  # of more matches, only the best are looked at for keys of one thing
_SPARE = 10


@dataclass(frozen=True, slots=True)
class Ranking:
    scores: dict[Value, float] = field(default_factory=dict)
    """The things that were asked for, best first."""
    total: int = 0
    with_all_words: int = 0
    truncated: bool = False
    """Whether there may be more than `total`, as a phrase is sought only as far as is needed."""
    words: tuple[str, ...] = ()
    """The words that were sought, with the completions of an unfinished one."""
    unknown: tuple[str, ...] = ()
    """The words that nothing has."""
    spelling: str = ""
    """The text with likelier spellings of those, if there are any."""
    notes: tuple[str, ...] = ()
    partition: Partition | None = None
    """Which keys name one of these things, if that was looked up."""
    by_meaning: frozenset[Value] = frozenset()
    """The things that lack the words that were needed, and were found by their meaning."""
    ids: tuple[int, ...] = ()
    """The value id of each of `scores`."""


def rank(
    snapshot: Snapshot,
    scope: Scope,
    words: str,
    *,
    within: tuple[Query, Perspective] | None = None,
    need: Need = "some",
    limit: int | None = 20,
    offset: int = 0,
    nearness: Nearness | None = None,
) -> Ranking:
    """The things that have these words, among the answers to a query of one column if given.

    With `nearness`, things of a similar meaning follow those that have all the words.
    A limit of 0 only counts, and offers no spelling.
    """
    index, request = IndexReader(snapshot, scope), parse_request(words)
    if not (request.wishes or within):
        advice = "give a word to find, not only words to exclude"
        return Ranking(notes=(advice,) if request.excluded else ())
    request, frequencies, unknown, notes = _looked_up(index, request, words)
    rarities = {word: _rarity(count, index.entries) for word, count in frequencies.items()}
    search = WordSearch(index, request, rarities, need if request.wishes else "none")
    end, partition = None if limit is None else offset + limit, None
    # What is quoted is meant to the letter.
    if not request.wishes or any(wish.is_required for wish in request.wishes):
        nearness = None
    count = max(end, POOL) if nearness and end is not None else end
    if within:
        selected, params = snapshot.ids(*within)
        if request.words:  # the query gives representatives, and any of their keys may have words
            search = replace(search, partition=(partition := snapshot.same_things(within[1])))
        search = replace(search, selected=selected, params=params)
        matches = search.best(count)
    else:
        matches, partition = _best_merged(search, count)
    if nearness and matches.with_all_words < POOL:
        matches, partition = fuse(search, matches, nearness, unknown)
    keys = find_values(snapshot.connection, [match.member for match in matches.best[offset:end]])
    shown = [match for match in matches.best[offset:end] if match.member in keys]
    return Ranking(
        {keys[match.member]: match.score for match in shown},
        *(matches.total, matches.with_all_words, matches.truncated),
        words=tuple(request.sought),
        unknown=tuple(unknown),
        spelling=_respelt(index, words, unknown) if limit != 0 else "",
        notes=tuple(notes),
        partition=partition,
        by_meaning=frozenset(keys[match.member] for match in shown if match.by_meaning),
        ids=tuple(match.member for match in shown),
    )


def _looked_up(
    index: IndexReader, request: WordRequest, text: str
) -> tuple[WordRequest, dict[str, int], list[str], list[str]]:
    """The request with its last word completed, its words' frequencies, unknown words and notes."""
    frequencies = index.frequencies(request.sought)
    unknown = [word for word, count in frequencies.items() if not count]
    notes = []
    if request.ignored:
        notes.append(f"only {MOST_WORDS} words count; these do not: {' '.join(request.ignored)}")
    is_unfinished = unknown and fold(text).endswith(unknown[-1])
    if is_unfinished and (endings := words_starting(index, start := unknown[-1])):
        request = request.widened({unknown.pop(): endings})
        # One rarity for all, or the rarest completion would come first.
        frequencies = dict.fromkeys(endings, max(index.frequencies(endings).values())) | frequencies
        notes.append(f"“{start}” was completed to {', '.join(endings)}")
    notes += [f"nothing has the word “{word}”" for word in unknown]
    return request, frequencies, unknown, notes


def _best_merged(search: WordSearch, count: int | None) -> tuple[WordMatches, Partition]:
    """The best matches, where the keys of one thing are one match, with the words of them all."""
    matches = search.best(None if count is None else max(count + _SPARE, _MERGED_EXACTLY))
    looked_at = (
        matches.total if count is None or matches.total <= _MERGED_EXACTLY else count + _SPARE
    )
    while True:
        best = matches.best[:looked_at]
        partition = search.index.same_things([match.thing for match in best])
        firsts: dict[int, WordMatch] = {}
        for match in best:
            firsts.setdefault(partition.representative(match.thing), match)
        if count is None or len(firsts) >= count or len(best) >= matches.total:
            break
        # Go on as far as the share of repeats so far suggests.
        looked_at = looked_at * (count + _SPARE) // len(firsts)
        if looked_at > len(matches.best):
            matches = search.best(looked_at)
    # The keys of a thing may have between them the words that each lacks, or an excluded one.
    merged = [match for match in best if len(partition.members(match.thing)) > 1]
    if not all(match.has_all for match in merged) or (merged and search.request.excluded):
        return replace(search, partition=partition).best(count), partition
    repeats = len(best) - len(firsts)
    return WordMatches(
        [match._replace(member=key) for key, match in firsts.items()],
        *(matches.total - repeats, matches.with_all_words - repeats, matches.truncated),
    ), partition


def _rarity(having: int, entries: int) -> float:
    """BM25's inverse document frequency, in Lucene's form, which is never negative."""
    return math.log(1 + (max(entries - having, 0) + 0.5) / (having + 0.5))


def _respelt(index: IndexReader, text: str, unknown: Sequence[str]) -> str:
    better = {word: spelling_of(index, word) for word in unknown[:_MOST_CORRECTED]}
    respelt = re.sub(r"[^\W_]+", lambda word: better.get(fold(word[0])) or word[0], text)
    return respelt if respelt != text else ""
