"""The head of a noun phrase: the noun that says what kind of thing is meant."""

from typing import NamedTuple

from kb.questions import english
from kb.questions.lexicon import LONGEST_NOUN, Lexicon, Sense
from kb.questions.measures import measure_at, superlative_at
from kb.questions.tokens import Span, Tokens

_WITHIN_MODIFIERS = ("'s", "and", "or", ",", "non", "no", "+")


class Head(NamedTuple):
    span: Span
    senses: list[Sense]
    is_plural: bool


def noun_at(tokens: Tokens, lexicon: Lexicon, at: int) -> Head | None:
    """The longest noun that starts here and can mean a category."""
    if not tokens.is_content(at) or tokens[at] in ("thing", "things"):
        return None
    for end in range(min(at + LONGEST_NOUN, len(tokens)), at, -1):
        is_mass = tokens.words[at:end] == ["data"]
        if is_mass and not (is_asked(tokens, at) or tokens[end] in english.TOPICAL):
            continue  # among keywords it is just a word
        if senses := lexicon.senses(tokens.words[at:end]):
            return Head(Span(at, end), senses, is_mass or english.is_plural(tokens[end - 1]))
    return None


def head_from(
    tokens: Tokens, lexicon: Lexicon, start: int, stop: int | None = None, *, is_root: bool
) -> Head | None:
    """The head of the phrase that starts here, after any modifiers.

    It is the first plural, or else a noun that ends the phrase. So "egg salad" is not about eggs.
    """
    at, stop = start, stop or len(tokens)
    while at < stop:
        if head := noun_at(tokens, lexicon, at):
            end = head.span.end
            is_named = tokens.is_capitalised(end) and not is_root  # as in "the course Calculus"
            is_last = not tokens.is_content(end) or _starts_clause(tokens, end) or is_named
            is_last = is_last or end == stop or (is_asked(tokens, start) and at == start)
            # So starts "recipe prep time under 5 minutes".
            is_labelling = at == start and is_root and tokens[end] in lexicon.label_words
            is_last = is_last or (
                is_labelling and any(measure_at(tokens, end + n) for n in (1, 2, 3))
            )
            is_head = head.is_plural or (is_last and not noun_at(tokens, lexicon, end))
            if is_head and tokens[end] != "'s" and not tokens.is_hyphenated(end - 1):
                return head
            at = end
        elif is_root and (leading := superlative_at(tokens, at) or measure_at(tokens, at)):
            at = leading.end
        elif is_root and tokens[at] in ("in", "out") and (at == start or tokens.is_hyphenated(at)):
            at += 1 + (tokens[at + 1] == "of")
        elif at > start and measure_at(tokens, at) and not tokens.is_content(at + 1):
            return None
        elif (
            (tokens.is_content(at) and not (at > start and _ends_phrase(tokens, at, is_root)))
            or tokens[at] == "'s"
            or (is_root and tokens[at] in _WITHIN_MODIFIERS)
        ):
            at += 1
        else:
            return None
    return None


def is_asked(tokens: Tokens, start: int) -> bool:
    """Whether a word such as "which" stands before the phrase that starts here."""
    return tokens[start - 1] in ("which", "what", "many", "every", "each")


def _starts_clause(tokens: Tokens, at: int) -> bool:
    word = tokens[at]
    is_verb = english.is_participle(word) or word in english.LIGHT_WORDS
    return is_verb or measure_at(tokens, at) is not None or tokens[at + 1] in ("in", "for", "at")


def _ends_phrase(tokens: Tokens, at: int, is_root: bool) -> bool:
    """In "by Ida teaching courses", the verb ends the name."""
    is_verb = english.is_participle(tokens[at]) and not tokens.is_capitalised(at)
    return is_verb and not is_root and tokens.is_capitalised(at - 1)
