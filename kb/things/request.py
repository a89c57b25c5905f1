"""The words of a search, with "a phrase", one or another, and -excluded."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from kb.indexing.words import STOP_WORDS, words_in

MOST_WORDS = 32

Phrase = tuple[str, ...]
"""Folded words that must stand together. Most phrases have one."""

# In a sentence these say little too. Among keywords they may matter: "down jacket", "can opener".
_FUNCTION_WORDS = """
    above after again against all any because before being below between both can could d doesn
    doing don down during each few further having here isn just ll m more most myself no nor not now
    off once only other out over own re same should such through too under until up ve very while
    will
"""
_IN_A_SENTENCE = STOP_WORDS.union(_FUNCTION_WORDS.split())
_SENTENCE = 2  # stop words
_TOKEN = re.compile(r'(-?)(?:["“„]([^"“”]*)["“”]?|([^\s"“”]+))')


@dataclass(frozen=True, slots=True)
class Wish:
    """One thing that is asked for. Any of the alternatives fulfils it."""

    alternatives: tuple[Phrase, ...]
    is_required: bool = False


@dataclass(frozen=True, slots=True)
class WordRequest:
    wishes: tuple[Wish, ...] = ()
    excluded: tuple[Phrase, ...] = ()
    ignored: tuple[str, ...] = ()
    """The words beyond the most that one search takes."""

    @property
    def sought(self) -> list[str]:
        """The words that a result should have."""
        phrases = (phrase for wish in self.wishes for phrase in wish.alternatives)
        return list(dict.fromkeys(word for phrase in phrases for word in telling(phrase)))

    @property
    def words(self) -> list[str]:
        excluded = (word for phrase in self.excluded for word in telling(phrase))
        return list(dict.fromkeys([*self.sought, *excluded]))

    @property
    def has_phrases(self) -> bool:
        """Whether any words must stand together."""
        sought = (phrase for wish in self.wishes for phrase in wish.alternatives)
        return any(len(phrase) > 1 for phrase in (*sought, *self.excluded))

    def widened(self, others: Mapping[str, list[str]]) -> "WordRequest":
        """The request in which other words may stand for some single words."""

        def widen(wish: Wish) -> Wish:
            added = (
                (other,)
                for phrase in wish.alternatives
                if len(phrase) == 1
                for other in others.get(phrase[0], ())
            )
            return replace(wish, alternatives=(*wish.alternatives, *added))

        return replace(self, wishes=tuple(map(widen, self.wishes)))


def telling(phrase: Phrase) -> Phrase:
    """The phrase without its stop words, unless it has no others."""
    return tuple(word for word in phrase if word not in STOP_WORDS) or phrase


def parse_request(text: str) -> WordRequest:
    """Read the words of a search. No text is an error.

    >>> request = parse_request('the leek or onion "olive oil" -ham')
    >>> [wish.alternatives for wish in request.wishes], request.excluded
    ([(('leek',), ('onion',)), (('olive', 'oil'),)], (('ham',),))
    """
    wishes: list[Wish] = []
    excluded: list[Phrase] = []
    ignored: list[str] = []
    taken = 0
    for sign, is_quoted, phrase in _tokens(text):
        if (taken := taken + len(telling(phrase))) > MOST_WORDS:
            ignored += phrase
        elif sign == "-":
            excluded.append(phrase)
        elif sign == "or" and wishes:
            before = wishes.pop()
            wishes.append(Wish((*before.alternatives, phrase), before.is_required or is_quoted))
        else:
            wishes.append(Wish((phrase,), is_quoted))
    is_sentence = sum(word in STOP_WORDS for word in words_in(text)) >= _SENTENCE
    idle = _IN_A_SENTENCE if is_sentence else STOP_WORDS
    kept = [
        wish
        for wish in wishes
        if wish.is_required or not all(map(idle.issuperset, wish.alternatives))
    ]
    return WordRequest(tuple(dict.fromkeys(kept or wishes)), tuple(excluded), tuple(ignored))


def without_exclusions(text: str) -> str:
    """The text without what it excludes.

    >>> without_exclusions('a stir-fry -ham -"olive oil" for two')
    'a stir-fry for two'
    """
    return " ".join(token[0] for token in _TOKEN.finditer(text) if not token[1])


def _tokens(text: str) -> Iterator[tuple[str, bool, Phrase]]:
    """Each phrase, after its sign ("-", "or" or none) and whether it is quoted."""
    found = [
        (minus, bool(quoted), words)
        for minus, quoted, bare in _TOKEN.findall(text)
        if (words := tuple(words_in(quoted or bare)))
    ]
    is_or = [token == ("", False, ("or",)) for token in found]
    for at, (minus, is_quoted, words) in enumerate(found):
        follows_or = at > 1 and is_or[at - 1] and not found[at - 2][0]
        if is_or[at] and 0 < at < len(found) - 1:
            continue
        if minus or is_quoted or follows_or or any(is_or[at + 1 : at + 2]):
            yield minus or "or" * follows_or, is_quoted, words
        else:  # the words of "stir-fry" may stand apart
            yield from (("", False, (word,)) for word in words)
