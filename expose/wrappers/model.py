"""What a wrapper says. The attributes of Field and Record are named as the file's settings are."""

import dataclasses
import hashlib
import re
from collections.abc import Mapping
from dataclasses import dataclass
from urllib.parse import urlsplit

from ontologies.model import Use

ME = "me"
"""As an argument: the record's own key."""


@dataclass(frozen=True, slots=True)
class Field:
    """Where in a record to find a value, and the steps that refine it, in the order given here."""

    column: str = ""
    select: str = ""
    start: str = ""
    end: str = ""
    attribute: str = ""
    all: bool = False
    split: str = ""
    pattern: str = ""
    map: Mapping[str, str] = dataclasses.field(default_factory=dict)
    type: str = ""
    optional: bool = False

    @property
    def is_link(self) -> bool:
        refined = self.type or self.pattern or self.map
        return self.type == "link" or (self.attribute in ("href", "src") and not refined)


@dataclass(frozen=True, slots=True)
class ClaimTemplate:
    """A claim to make for each record. Its name and its arguments are templates."""

    name: str
    args: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Record:
    """One kind of repeated item: those that `select` finds, or those between `start` and `end`."""

    select: str = ""
    list_start: str = ""
    list_end: str = ""
    start: str = ""
    end: str = ""
    optional: bool = False
    key: tuple[str, ...] = ()
    """Templates, of which the first whose fields all have values is used."""
    categories: tuple[str, ...] = ()
    relations: tuple[ClaimTemplate, ...] = ()
    fields: Mapping[str, Field] = dataclasses.field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Wrapper:
    name: str
    pages: tuple[str, ...] = ()
    """URLs or paths, in which * is any text. With none, it is for every page."""
    uses: tuple[Use, ...] = ()
    """One with no version is an RDF namespace."""
    records: tuple[Record, ...] = ()
    language: str = ""
    """That of the numbers and dates, if the page states none or the wrong one."""

    @property
    def digest(self) -> bytes:
        """Changes when the wrapper does, so that a crawl knows to read its pages again."""
        return hashlib.sha256(repr(self).encode()).digest()

    def applies_to(self, url: str) -> bool:
        """
        >>> Wrapper("staff", ("/people/*.html",)).applies_to("https://example.edu/people/a.html")
        True
        """
        parts = urlsplit(url)
        path = parts.path + (f"?{parts.query}" if parts.query else "")
        return not self.pages or any(
            re.fullmatch(
                ".*".join(map(re.escape, page.split("*"))), path if page[0] == "/" else url
            )
            for page in self.pages
        )
