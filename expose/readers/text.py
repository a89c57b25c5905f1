"""The plain text of HTML: of an element, or of a string in which a template left its tags."""

import html
import re
from collections.abc import Callable
from unicodedata import category

_IN_A_LINE = (
    "a abbr b bdi bdo big cite code data del dfn em font i ins kbd label mark q s samp small span "
    "strike strong sub sup time tt u var wbr"
)
_ON_ITS_OWN = (
    "address article aside blockquote body br button caption center dd details div dl dt "
    "figcaption figure footer h1 h2 h3 h4 h5 h6 head header hr html iframe img li link main meta "
    "nav noscript ol p picture pre section source summary table tbody td tfoot th thead tr ul video"
)
_INLINE = frozenset(_IN_A_LINE.split())
_UNSEEN = r"<!--.*?(?:-->|\Z)|<(?P<code>script|style|template)\b.*?(?:</(?P=code)>|\Z)"
_TAGS = re.compile(rf"""(?:{_UNSEEN}|</?[a-z](?:"[^"]*+"|[^">])*+>)+""", re.S | re.I)
# In a string, "List<String>" and "a <b or c> d" are text.
_NAME = f"(?:{'|'.join(f'{_IN_A_LINE} {_ON_ITS_OWN}'.split())})"
_ATTRIBUTES = r"(?:\s[^<>=]*+=[^<>]*+|\s*+/?)"
_KNOWN_TAGS = re.compile(rf"(?:{_UNSEEN}|</?{_NAME}{_ATTRIBUTES}>)+", re.S | re.I)
# So is a tag that is only mentioned, as in "The <div> element".
_SURELY_HTML = re.compile(
    rf"</(?:{_NAME}|script|style)>|<br\s*+/?>|<{_NAME}\s[^<>=]*+=[^<>]*+>|^\s*+<p>", re.I
)
_TAG_NAME = re.compile(r"<(/?)([a-z][\w:-]*)", re.I)
_REFERENCE = re.compile(r"&(?:amp;)*+#?\w{1,32};|&(?:amp;)++")
_ESCAPED_AGAIN = re.compile(r"^&(?:amp;)+(?=.)")


def text_of_html(markup: str, on_split_number: Callable[[], None] = lambda: None) -> str:
    """The text that well-formed `markup` shows, with the words of different elements apart.

    >>> text_of_html("<li>Heat to 180</li><li>20 minutes</li><script>go()</script>")
    'Heat to 180 20 minutes'
    >>> text_of_html("<b>S</b>alt, H<sub>2</sub>O, <i>2</i><i>eggs</i>, <b>19</b>.<sup>99</sup>")
    'Salt, H2O, 2 eggs, 19.99'
    """
    return html.unescape(_without(_TAGS, markup, on_split_number))


def plain_text(text: str) -> str:
    """A string without the tags and character references that a template left in it.

    >>> plain_text("Salt &amp;amp; <b>pepper</b>"), plain_text("&lt;p&gt;Hot&lt;/p&gt;")
    ('Salt & pepper', 'Hot')
    >>> plain_text("The <div> of a List<String>, if a <b or c> d")
    'The <div> of a List<String>, if a <b or c> d'
    """
    if not _SURELY_HTML.search(text):
        text = unescaped(text)
        return _without(_KNOWN_TAGS, text) if _SURELY_HTML.search(text) else text
    return unescaped(_without(_KNOWN_TAGS, text))


def unescaped(text: str) -> str:
    """`text` with its character references decoded, however often they were escaped.

    Only a reference with its semicolon counts, so that a URL keeps its "&copy=1".
    """
    return _REFERENCE.sub(lambda found: html.unescape(_ESCAPED_AGAIN.sub("&", found[0])), text)


def _without(
    tags: re.Pattern[str], markup: str, on_split_number: Callable[[], None] = lambda: None
) -> str:
    def gap(run: re.Match[str]) -> str:
        before, after = markup[run.start() - 1 : run.start()], markup[run.end() : run.end() + 1]
        if not before.strip() or not after.strip():
            return ""
        found = _TAG_NAME.findall(run[0].lower())
        if found and before.isdecimal() and after.isdecimal():
            on_split_number()
        return " " if found and _parts_words(found, before, after) else ""

    return tags.sub(gap, markup)


def _parts_words(tags: list[tuple[str, str]], before: str, after: str) -> bool:
    """Whether tags, each with its slash if it has one, part the characters on either side."""
    names = {name for _, name in tags}
    if not names <= _INLINE or (before.isnumeric() and after.isnumeric()):
        return True
    if not names.isdisjoint(("sub", "sup", "wbr")):
        return False
    are_neighbours = bool(tags[0][0]) and not tags[-1][0]
    if before.isalnum() and after.isalnum():
        # Style may change within a word, as in <b>S</b>alt.
        is_capitalised = before.islower() and after.isupper()
        return are_neighbours or is_capitalised or before.isnumeric() or after.isnumeric()
    ends_a_phrase = before in ".,:;!?)" and after.isalpha()
    return are_neighbours and (ends_a_phrase or (before.isalnum() and category(after) == "Sc"))
