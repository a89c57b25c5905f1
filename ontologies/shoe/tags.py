"""Finding SHOE's tags in HTML or XML, in one pass.

No HTML parser will do. It would lower-case or split the unnamed values of 0.9x, nest each empty
element in the one before, and move tags out of tables and the head; an XML parser would lose a
whole page to one slip.
"""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

from ontologies.common.problems import did_you_mean
from ontologies.model.values import storable
from ontologies.shoe.entities import Entities
from ontologies.shoe.report import WarningLog

# Every alternative either succeeds or gives up at once, which keeps the scan linear.
_MARKUP = re.compile(
    r"""<(?:
        (?P<hidden>!--(?:-?>|.*?(?:--!?>|\Z)) | !\[CDATA\[.*?(?:\]\]>|\Z))
      | !ENTITY\s++(?P<entity>[^\s<>%]++)\s++(?:"(?P<double>[^"]*+)"|'(?P<single>[^']*+)')?
      | (?P<slash>/?)(?:(?P<prefix>[A-Za-z_][\w.-]*+):)?(?P<name>[A-Za-z][^\s/<>"'“]*+)
    )""",
    re.VERBOSE | re.DOTALL,
)
_REST_OF_TAG = re.compile(r"""(?:[^>=]++|=\s*+"[^"]*+"|=\s*+'[^']*+'|=)*+>?""")
_ATTRIBUTE = re.compile(
    r"""[\s/]*+(?:
        (?P<end>>|(?=<)|\Z)
      | (?:(?P<name>[^\s"'“<>=]++)\s*+=\s*+)?
        (?:(?P<quoted>"[^"]*+"|'[^']*+'|“[^“”]*+”) | (?P<bare>[^\s<>]*+))
    )""",
    re.VERBOSE,
)
_RUNS_INTO_NEXT_TAG = re.compile(r">[^<>]*+<[A-Za-z/!]")
_END_OF_TAG = re.compile(r"[^<>]*+>?")
_END_OF_RAW_TEXT = {
    name: re.compile(rf"</{name}[\s/>]", re.IGNORECASE)
    for name in ("script", "style", "textarea", "title", "xmp")
}
_MAY_END_IN_SLASH = {"key", "for", "from", "to", "value", "url", "content", "delegate-to"}
_LINE_END = re.compile(r"\r\n?|\n")
_XML_SPACE = re.compile(r"\r\n|[\r\n\t]")
_MOST_STRANGERS = 100


@dataclass(slots=True)
class Tag:
    name: str
    """In lower case, as the names of attributes are."""
    prefix: str
    """Its XML namespace prefix."""
    line: int
    start: int
    end: int = 0
    closes: bool = False
    empty: bool = False
    attributes: dict[str, str] = field(default_factory=dict)
    unnamed: list[str] = field(default_factory=list)
    """The values that have no attribute name, such as 0.9x's main value and a bare VAR."""
    damage: str = ""
    """Why the tag cannot be trusted."""


class Scanner:
    """Yields the tags that have one of the given names, or what looks like a misspelling of one."""

    def __init__(self, text: str, names: Collection[str], report: WarningLog, *, xml: bool) -> None:
        self.title = ""
        self._text, self._names, self._report, self._xml = text, names, report, xml
        self._entities = Entities(report.url, len(text))
        self._strangers: dict[str, bool] = {}
        self._counted, self._line = 0, 1

    def __iter__(self) -> Iterator[Tag]:
        position = 0
        while found := _MARKUP.search(self._text, position):
            position = found.end()
            name = (found["name"] or "").lower()
            if found["entity"]:
                self._declare(found)
            elif found["hidden"]:
                if not found[0].endswith(("-->", "--!>", "]]>")):
                    self._warn_unclosed("a comment", found.start())
            elif name in self._names or self._is_near_miss(name):
                tag = Tag(name, found["prefix"] or "", self._line_at(found.start()), found.start())
                tag.closes = bool(found["slash"])
                position = tag.end = self._read_attributes(tag, position)
                yield tag
            else:
                position = self._skip(name, found)

    def _declare(self, found: re.Match[str]) -> None:
        replacement = found["double"] if found["single"] is None else found["single"]
        if replacement is None:
            message = f"the external entity {found['entity'][:80]} is not read"
            self._report.warn("external-entity", message, self._line_at(found.start()))
        else:
            self._entities.declare(found["entity"], replacement)

    def _is_near_miss(self, name: str) -> bool:
        if name not in self._strangers and len(name) > 5 and len(self._strangers) < _MOST_STRANGERS:
            self._strangers[name] = bool(did_you_mean(name, self._names))
        return self._strangers.get(name, False)

    def _skip(self, name: str, found: re.Match[str]) -> int:
        """Pass over another language's tag, and over any text of its that is not markup."""
        end = _end_of(_REST_OF_TAG, self._text, found.end())
        if name not in _END_OF_RAW_TEXT or found["slash"] or found["prefix"]:
            return end
        if self._text.endswith("/>", 0, end):
            return end
        closing = _END_OF_RAW_TEXT[name].search(self._text, end)
        if closing is None:
            self._warn_unclosed(f"<{name}>", found.start())
            return len(self._text)
        if name == "title" and not self.title:
            title = self._entities.expand(self._text[end : closing.start()], self._line_at(end))
            self.title = storable(" ".join(title.split()))
        return closing.start()

    def _read_attributes(self, tag: Tag, position: int) -> int:
        while found := _ATTRIBUTE.match(self._text, position):
            if found["end"] is not None:
                tag.empty = found[0].endswith("/>")
                if not found["end"] and found.end() == len(self._text):
                    tag.damage = "the document ends in the middle of it"
                return found.end()
            if self._lacks_closing_quote(found):
                tag.damage = "a quotation mark is not closed"
                return _end_of(_END_OF_TAG, self._text, position)
            position = found.end()
            name = (found["name"] or "").lower()
            value = found["quoted"][1:-1] if found["quoted"] else found["bare"]
            ends_tag = not found["quoted"] and self._text.startswith("/>", position - 1)
            if (
                ends_tag
                and value.endswith("/")
                and name not in _MAY_END_IN_SLASH
                and "://" not in value
            ):
                value, position = value[:-1], position - 1
            if name:
                tag.attributes.setdefault(name, self._decode(value, tag.line))
            else:
                tag.unnamed.append(self._decode(value, tag.line))
        return position

    def _lacks_closing_quote(self, attribute: re.Match[str]) -> bool:
        """A browser would take the next tag's opening quote for the missing one, and lose both."""
        if not attribute["quoted"]:
            return attribute["bare"].startswith(('"', "'", "“"))
        following = self._text[attribute.end() : attribute.end() + 1]
        ends_well = following in "/>" or following.isspace()
        return not ends_well and _RUNS_INTO_NEXT_TAG.search(attribute["quoted"]) is not None

    def _decode(self, value: str, line: int) -> str:
        value = _XML_SPACE.sub(" ", value) if self._xml else _LINE_END.sub("\n", value)
        return storable(self._entities.expand(value, line))

    def _warn_unclosed(self, what: str, position: int) -> None:
        message = f"{what} is never closed, and hides the rest of the document"
        self._report.warn("unclosed-element", message, self._line_at(position))

    def _line_at(self, position: int) -> int:
        self._line += len(_LINE_END.findall(self._text, self._counted, position))
        self._counted = position
        return self._line


def _end_of(pattern: re.Pattern[str], text: str, position: int) -> int:
    found = pattern.match(text, position)
    return found.end() if found else position
