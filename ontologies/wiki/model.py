"""Pages, the places in them, and what can be wrong there."""

import re
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from ontologies.common.problems import Severity, ShoehornError

HEADER = "-"
"""The name of a package's own page, which no term can have."""

PACKAGE_NAME = re.compile(r"(?=.{1,100}\Z)[A-Za-z][\w-]*(?:\.[A-Za-z][\w-]*)*", re.ASCII)
TERM_NAME = re.compile(r"[^\W\d][\w-]{0,199}")


class Sort(StrEnum):
    CATEGORY = "category"
    RELATION = "relation"
    INDIVIDUAL = "individual"
    TYPE = "type"
    ALIAS = "alias"
    VIEW = "view"
    PACKAGE = "package"

    @property
    def one(self) -> str:
        return f"{'an' if self[0] in 'ai' else 'a'} {self}"


class Visibility(StrEnum):
    """The paper's scope limitation modifiers, widest first."""

    PUBLIC = "public"
    PROTECTED = "protected"
    PRIVATE = "private"

    def admits(self, package: str, home: str) -> bool:
        """Whether `package` may name a term of `home`. A package nests by its dotted name.

        >>> [Visibility.PROTECTED.admits(p, "zoo") for p in ("zoo", "zoo.birds", "zoology")]
        [True, True, False]
        """
        if self is Visibility.PROTECTED:
            return f"{package}.".startswith(f"{home}.")
        return self is Visibility.PUBLIC or package == home


class PageId(NamedTuple):
    package: str
    name: str = HEADER

    @property
    def is_valid(self) -> bool:
        named = self.name == HEADER or TERM_NAME.fullmatch(self.name)
        return bool(named and PACKAGE_NAME.fullmatch(self.package))

    def __str__(self) -> str:
        return self.package if self.name == HEADER else f"{self.package}:{self.name}"


@dataclass(frozen=True, slots=True)
class Place:
    """A statement. For an axiom from outside the wiki, the page is only its ontology's name."""

    page: PageId
    text: str
    tag: str = ""
    line: int | None = field(default=None, compare=False)


@dataclass(frozen=True, slots=True)
class Problem:
    """An error forbids a save, and a warning does not. It is the same wherever its line moves."""

    severity: Severity
    code: str
    message: str
    page: PageId | None = None
    line: int | None = field(default=None, compare=False)
    column: int | None = field(default=None, compare=False)
    suggestion: str = field(default="", compare=False)
    because: tuple[Place, ...] = field(default=(), compare=False)

    def __str__(self) -> str:
        line = f"line {self.line}" if self.line else ""
        place = ", ".join(filter(None, (str(self.page or ""), line)))
        text = f"{place}: {self.message}" if place else self.message
        return f"{text} ({self.suggestion})" if self.suggestion else text


class Fault(ShoehornError):
    """What is wrong with one statement. Whoever catches it knows where that stands."""

    def __init__(self, code: str, message: str, suggestion: str = "") -> None:
        super().__init__(f"{message} ({suggestion})" if suggestion else message)
        self.code, self.message, self.suggestion = code, message, suggestion


def parent_of(package: str) -> str:
    """The package that this one is nested in, or ""."""
    return package.rpartition(".")[0]
