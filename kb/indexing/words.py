"""From a text to its words, and from a word to its stem. Pages and requests are read alike."""

import html
import re
import unicodedata
from collections.abc import Callable
from functools import cache, lru_cache
from itertools import count

DEFAULT_LANGUAGE = "en"
NO_STEMMER = "-"
"""Stands for every language that has no stemmer."""

_STOP_WORDS = """
    a about am an and are as at be been but by did do does for from had has have he her his how i
    if in into is it its me my of on or our s she so some t than that the their them then there
    these they this those to was we were what when where which who why with would you your
"""
STOP_WORDS = frozenset(_STOP_WORDS.split())
"""English words that are indexed only in names, and sought only if there are no others."""

_LONGEST_WORD = 60
_REMEMBERED = 60_000  # chunks, in all languages together
_misses = count(1)
_TAG = re.compile(r"</?[a-zA-Z][^<>]*>")
# A mark on a Cyrillic letter makes another letter, but for the diaeresis, which is often omitted.
_ACCENTS = re.compile("(?<![\u0400-\u04ff])[\u0300-\u036f]+|(?<=\u0435)\u0308")
_PLAIN = str.maketrans(
    {"ø": "o", "ł": "l", "đ": "d", "ı": "i", "æ": "ae", "œ": "oe"}
    # The soft hyphen, and the vowel points of Hebrew and Arabic, which writers may leave out.
    | dict.fromkeys(map(chr, [0xAD, *range(0x591, 0x5BE), *range(0x64B, 0x653)]), "")
)
# Thai, Lao, Myanmar, Khmer, kana, Han and Hangul, whose words are not set apart by spaces alone.
_UNSPACED = (
    "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3005\u3040-\u30fa\u30fc\u3400-\u9fff\uac00-\ud7af"
    "\U00020000-\U0003ffff"
)
_INDIC = "\u0900-\u0963\u0966-\u0dff"  # \w lacks their vowel signs
_WORD = re.compile(rf"([{_UNSPACED}]+)|((?:[^\W_{_UNSPACED}]|[{_INDIC}])+)")
_ASCII_WORD = re.compile(rf"([a-z0-9]{{1,{_LONGEST_WORD}}})[a-z0-9]*")
is_unspaced = re.compile(f"[{_UNSPACED}]").match


def fold(text: str) -> str:
    """The text in lower case and without accents.

    >>> fold("Crème BRÛLÉE, Smørrebrød, Straße")
    'creme brulee, smorrebrod, strasse'
    """
    if text.isascii():
        return text.lower()
    apart = unicodedata.normalize("NFKD", text.replace("™", " ")).casefold()
    return unicodedata.normalize("NFC", _ACCENTS.sub("", apart)).translate(_PLAIN)


def without_markup(text: str) -> str:
    """The text without the HTML tags and character references that pages leave in their values."""
    if "&" in text:
        text = html.unescape(text)
    return _TAG.sub(" ", text) if "<" in text else text


def words_in(text: str) -> list[str]:
    """The text's words, folded. A script without spaces gives each pair of adjacent characters.

    >>> words_in("Stir-fried 麻婆豆腐!")
    ['stir', 'fried', '麻婆', '婆豆', '豆腐']
    """
    if text.isascii():
        return _ASCII_WORD.findall(text.lower())
    words = []
    for run, word in _WORD.findall(fold(text)):
        if word:
            words.append(word[:_LONGEST_WORD])
        else:
            words += [run[at : at + 2] for at in range(max(len(run) - 1, 1))]
    return words


@lru_cache(maxsize=256)
def index_language(tag: str) -> str:
    """The language under which a text with this BCP 47 tag is indexed.

    >>> index_language("pt-BR"), index_language(""), index_language("ja")
    ('pt', 'en', '-')
    """
    code = tag.strip().lower().replace("_", "-").partition("-")[0]
    if not (code.isascii() and code.isalpha() and 2 <= len(code) <= 3) or code == "und":
        return DEFAULT_LANGUAGE
    code = "no" if code in ("nb", "nn") else code
    return code if _stemmer(code) else NO_STEMMER


def stem_of(word: str, language: str) -> str:
    """A folded word as the index holds it.

    A stem names its language, so that one language's stem never matches another's word.

    >>> stem_of("tomatoes", "en"), stem_of("tomaten", "de")
    ('tomato en', 'tomat de')
    """
    stemmer = _stemmer(language)
    return f"{stemmer(word) if stemmer else word} {language}"


def stems_in(text: str, language: str, *, stop_words: bool) -> list[str]:
    """The stems to index for a text, with their repeats."""
    known = stems_by_chunk(language, stop_words)
    return [stem for chunk in without_markup(text).split() for stem in known[chunk]]


class _StemsByChunk(dict[str, tuple[str, ...]]):
    """The stems of what stands between two spaces. Most chunks have been seen before."""

    def __init__(self, language: str, stop_words: bool) -> None:
        self._language = language
        self._ignored = STOP_WORDS if language == "en" and not stop_words else frozenset()

    def __missing__(self, chunk: str) -> tuple[str, ...]:
        if next(_misses) % _REMEMBERED == 0:
            self.clear()
            stems_by_chunk.cache_clear()
        words = [] if chunk.startswith(("http://", "https://")) else words_in(chunk)
        if not chunk.isascii():  # one character of a script without spaces may be a word
            words += filter(is_unspaced, fold(chunk))
        language, ignored = self._language, self._ignored
        stems = tuple([stem_of(word, language) for word in words if word not in ignored])
        if len(chunk) <= _LONGEST_WORD:
            self[chunk] = stems
        return stems


stems_by_chunk = cache(_StemsByChunk)


@cache
def _stemmer(language: str) -> Callable[[str], str] | None:
    import Stemmer

    try:
        stem: Callable[[str], str] = Stemmer.Stemmer(language, 0).stemWord
    except KeyError:
        return None
    return stem
