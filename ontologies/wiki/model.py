"""The wiki's basic types: page ids, sorts, visibility and diagnostics."""

import re
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from ontologies.common.problems import Diagnostic, ShoehornError

HEADER = "-"
"""The name of a package's own page, which no term can have."""

PACKAGE_NAME = re.compile(r"(?=.{1,100}\Z)[A-Za-z][\w-]*(?:\.[A-Za-z][\w-]*)*", re.ASCII)
TERM_NAME = re.compile(r"[^\W\d][\w-]{0,199}")


class Sort(StrEnum):
    """What a page defines."""

    CATEGORY = "category"
    RELATION = "relation"
    INDIVIDUAL = "individual"
    TYPE = "type"
    ALIAS = "alias"
    VIEW = "view"
    PACKAGE = "package"

    @property
    def one(self) -> str:
        """The sort with its article, as in "an alias"."""
        return f"{'an' if self[0] in 'ai' else 'a'} {self}"


TERM_SORTS = tuple(sort for sort in Sort if sort is not Sort.PACKAGE)
"""The sorts of the pages in a package, other than its own page."""


class Visibility(StrEnum):
    """Who may use a term, widest first. Wiki@nt calls these scope limitation modifiers."""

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
class StatementPlace:
    """Where a statement stands. For an axiom from outside the wiki, `page` names its ontology."""

    page: PageId
    text: str
    tag: str = ""
    line: int | None = field(default=None, compare=False)


@dataclass(frozen=True, slots=True)
class WikiDiagnostic(Diagnostic):
    """A diagnostic on a wiki page. An error forbids a save, and a warning does not.

    Two of them are equal wherever their line is, so that moving a statement adds no problem.
    """

    line: int | None = field(default=None, compare=False)
    suggestion: str = field(default="", compare=False)
    page: PageId | None = field(default=None, kw_only=True)
    column: int | None = field(default=None, compare=False, kw_only=True)
    because: tuple[StatementPlace, ...] = field(default=(), compare=False, kw_only=True)
    """The statements that together cause the problem."""

    def __str__(self) -> str:
        line = f"line {self.line}" if self.line else ""
        place = ", ".join(filter(None, (str(self.page or ""), line)))
        text = f"{place}: {self.message}" if place else self.message
        return f"{text} ({self.suggestion})" if self.suggestion else text


class StatementError(ShoehornError):
    """What is wrong with one statement. The code that catches it adds the page and the line."""

    def __init__(self, code: str, message: str, suggestion: str = "") -> None:
        self.problem = WikiDiagnostic("error", code, message, suggestion=suggestion)
        super().__init__(str(self.problem))


def parent_of(package: str) -> str:
    """The package that this one is nested in, or ""."""
    return package.rpartition(".")[0]
