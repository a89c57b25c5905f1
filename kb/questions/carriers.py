"""Carrier phrases: the words that make a request, and say nothing of what is wanted.

They are known by their grammar. Whatever verb follows "I" or "you" is about the speakers, and so
is no word to seek. If it is not a usual verb of asking, it is reported.
"""

import re
from typing import NamedTuple

from kb.questions import english
from kb.questions.english import phrase_set, stem, stems, word_set
from kb.questions.measures import measure_at
from kb.questions.tokens import Span, Tokens

_SPEAKERS = word_set("i we you u i'm im i'd i've ive i'll we're we'd we've you're you'd you've")
_AUXILIARIES = word_set(
    "am is are was were be been do does did can could will would shall should may might must"
)
_FETCHING = stems(
    """show find list give get search look tell display fetch recommend suggest retrieve return
    select pull bring dig identify enumerate provide seek want need browse help name locate
    gather collect print"""
)
_WISHING = stems(
    """like love prefer fancy crave wish hope wonder know think plan gonna wanna happen ask have has
    had got see read view check use cook prepare purchase order afford spend pay sell offer carry
    stock pick choose share point interested curious keen able feel let hunt"""
)
_PERSONAL = {*_FETCHING, *_WISHING, *map(stem, english.LIGHT_WORDS)}
_AVERSE = stems("hate dislike avoid allergic intolerant")
_SEEKING = stems("look search ask hope hunt wish")
_DETERMINERS = word_set("a an the some any all me us")
_PARTICLES = word_set("up out me us if whether")
_COURTESIES = phrase_set(
    """hi, hello, hey, hiya, greetings, there, good morning, good evening, excuse me, sorry, ok,
    okay, so, well, um, hmm, thanks, thank you, many thanks, thanks a lot, thx, cheers, in advance,
    let me, let's, how about, what about, does anyone, anyone know, got, quick question"""
)
"""These count only at either end of a sentence: "well water" has none."""
_ASIDES = phrase_set(
    """yet, anymore, please, pls, plz, kindly, actually, basically, ideally, preferably, possibly,
    maybe, perhaps, simply, really, definitely, specifically, mainly, mostly, primarily, usually,
    typically, generally, ultimately, eventually, originally, already, ever, currently, presently,
    nowadays, altogether, in all, at all, as well, right now, for now, these days, so far, to date,
    at present, at the moment, tonight, for tonight, for today, for me, for us, if possible, by any
    chance, out there, in here, a few, several, various, a couple of, a bunch of, a list of, the
    list of, the names of, the titles of, examples of, ideas for, suggestions for, some kind of, any
    kind of, some sort of, in the database, in your database, on this site, on your site, and so on,
    etc, leftover, lots of, a lot of, plenty of, out of 5, out of five, out of 10, out of ten, on
    the table, at least part of, piece of, pieces of, kinds of, sorts of, types of, per portion, per
    person, on average"""
)
_SENTENCE_END = re.compile(r"(?:(?<=[a-z\d]{4})\.|[?!]+|:(?= +(?i:wh|how|any)))\s+(?=\w)")


class BareQuestion(NamedTuple):
    text: str
    is_personal: bool
    """Whether it had a carrier phrase that keywords would not have."""
    unread: tuple[str, ...]


class _Carrier(NamedTuple):
    end: int
    meant: str = ""
    """What it says of the words after it, as "I dislike" says "without"."""
    unread: str = ""
    is_personal: bool = True


def without_carriers(text: str) -> BareQuestion:
    """
    >>> without_carriers("Hello! Could you dig out some pies? We don't eat pork, thanks").text
    'some pies, without pork'
    >>> without_carriers("pies that I froze")
    BareQuestion(text='pies that', is_personal=True, unread=('froze',))
    """
    tokens = Tokens(_SENTENCE_END.sub(", ", text))
    found: dict[Span, _Carrier] = {}
    at, is_first = 0, True
    while at < len(tokens):
        carrier = _aside(tokens, at, is_first) or _speaker(tokens, at, is_first)
        if carrier := carrier or (_command(tokens, at) if is_first else None):
            found[Span(at, carrier.end)], at = carrier, carrier.end
        else:
            is_first, at = tokens[at] in (",", ";"), at + 1
    bare = tokens.rewritten({span: carrier.meant for span, carrier in found.items()})
    return BareQuestion(
        bare if found else tokens.text,
        any(carrier.is_personal for carrier in found.values()),
        tuple(carrier.unread for carrier in found.values() if carrier.unread),
    )


def _aside(tokens: Tokens, at: int, is_first: bool) -> _Carrier | None:
    """A courtesy, an adverb that changes nothing, or a purpose such as "for my class"."""
    if not is_first and tokens.is_capitalised(at):
        return None
    if end := tokens.after(at, _ASIDES):
        return _Carrier(end, is_personal=False)
    if end := tokens.after(at, _COURTESIES):
        is_before_sentence = not tokens.is_content(end) or stem(tokens[end]) in _FETCHING
        if tokens[end] in ("", ",") or (is_first and is_before_sentence):
            return _Carrier(end)
    if tokens[at] == "for" and tokens[at + 1] in ("my", "our"):
        end = at + 3
        while tokens.is_content(end) and not measure_at(tokens, end):
            end += 1
        return _Carrier(min(end, len(tokens)), unread=tokens.typed(at, end))
    if end := tokens.after(at, [("budget",), ("my", "budget"), ("our", "budget")]):
        end += tokens[end] in ("is", "of")
        if measure := measure_at(tokens, end):
            return _Carrier(end, "" if measure.bound else "within")
    return None


def _command(tokens: Tokens, at: int) -> _Carrier | None:
    """Such as "pull up" or "looking for". In "search engines", the first word is no command."""
    if stem(tokens[at]) not in _FETCHING or tokens[at].endswith(("s", "er", "or", "ion")):
        return None
    end = _after_verb(tokens, at)
    is_plain = end > at + 1 or not tokens.is_content(end)
    return _Carrier(_after_verbs(tokens, at)) if is_plain and end < len(tokens) else None


def _speaker(tokens: Tokens, start: int, is_first: bool) -> _Carrier | None:
    """A pronoun with its verbs: "could you find me", "I do not want to use"."""
    at = start + (tokens[start] in ("where", "how"))
    at += tokens[at] in _AUXILIARIES or tokens[at] == "have"
    is_numeral = tokens[at] == "i" and not is_first and tokens.is_capitalised(at - 1) and at > 1
    is_kin = (
        is_first
        and tokens[at] in ("my", "our")
        and (
            _is_auxiliary(tokens[at + 2])
            or stem(tokens[at + 2]) in (*_AVERSE, *_FETCHING, *_WISHING)
        )
    )
    if (tokens[at] not in _SPEAKERS and not is_kin) or is_numeral:
        return None
    at += is_kin  # "my son" speaks as "I" does
    pronoun, at = at, at + 1
    while aside := _aside(tokens, at, is_first=False) or _is_auxiliary(tokens[at]):
        at = aside.end if isinstance(aside, _Carrier) else at + 1
    said, verb = set(tokens.words[start:at]), stem(tokens[at])
    is_copula = not said.isdisjoint(("am", "is", "are", "i'm", "im", "we're"))
    if verb in _AVERSE:
        return _Carrier(at + 1 + (tokens[at + 1] == "to"), "without")
    if end := tokens.after(at, [("out", "of")]):
        return _Carrier(end, "without")
    if is_copula and tokens[at] == "after":
        return _Carrier(at + 1)
    if verb not in _PERSONAL:
        if not tokens.is_content(at) or (is_copula and not tokens[at].endswith("ing")):
            return _Carrier(at, "not" * bool(said & english.NEGATIONS))
        end = _after_verb(tokens, at)
        if said & english.NEGATIONS:
            return _Carrier(end, "without")
        if not is_first and "can" in said:  # the verb may name a relation: "that I can prep"
            return _Carrier(at, "can")
        return _Carrier(end, unread=tokens.typed(at, end))
    end = _after_verbs(tokens, at)
    if said & english.NEGATIONS and verb != "know":
        return _Carrier(end, "not" if measure_at(tokens, end) else "without")
    if tokens[end] == "to" and tokens[end + 2] in (*_DETERMINERS, *english.EMPTY_NOUNS):
        return _Carrier(end + 2, unread=tokens.typed(end + 1, end + 2))  # "want to bake a"
    owns = tokens[end - 1] in ("have", "got") and pronoun == start and tokens[start][0] in "iw"
    return _Carrier(end, "with" * owns)


def _is_auxiliary(word: str) -> bool:
    is_negation = word in ("not", "never", "cannot") or word.endswith("n't")
    return word in _AUXILIARIES or is_negation or word in ("just", "only", "also", "still")


def _after_verbs(tokens: Tokens, at: int) -> int:
    """The end of a chain such as "want to try making". In "want cook books", it is "want"."""
    while True:
        at = _after_verb(tokens, at)
        has_to = tokens[at] == "to"
        following = at + has_to
        is_verb = has_to or tokens[at - 1] in _PARTICLES or tokens[following + 1] in _DETERMINERS
        is_verb = is_verb or tokens[at - 1] in ("have", "gonna", "wanna")
        if not (is_verb and stem(tokens[following]) in _PERSONAL):
            return at
        at = following


def _after_verb(tokens: Tokens, at: int) -> int:
    """The end of a verb with its particles and its own preposition."""
    verb, end = stem(tokens[at]), at + 1
    while (tokens[end] in _PARTICLES and tokens[end + 1] not in ("to", "of")) or (
        tokens[end] == "me"
    ):
        end += 1
    prepositions = {"look": "at", "interest": "in", "keen": "on", "feel": "like", "point": "to"}
    is_own = tokens[end] == prepositions.get(verb) or (tokens[end] == "for" and verb in _SEEKING)
    return end + (is_own or (tokens[end] == "about" and verb in ("tell", "know", "curious")))
