"""Putting off the work of importing, which is most of the time that a short command takes."""

import re
import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from typing import Any, cast


def lazy_exports(package: str, **names_by_module: Sequence[str]) -> Callable[[str], object]:
    """A package's `__getattr__`, which imports each of its modules when a name in it is first used.

    Python runs a package's `__init__` before any of its modules, so an eager one makes whoever
    needs the lightest module wait for the heaviest.
    """
    homes = {name: module for module, names in names_by_module.items() for name in names}

    def export(name: str) -> object:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        found = getattr(import_module(f"{package}.{homes[name]}"), name)
        setattr(sys.modules[package], name, found)
        return found

    return export


def lazy_pattern(pattern: str, flags: int = 0) -> re.Pattern[str]:
    """A stand-in for `re.compile`, which compiles when one of its methods is first used.

    >>> lazy_pattern("a+", re.IGNORECASE).findall("Aa b a")
    ['Aa', 'a']
    """
    return cast(re.Pattern[str], _LazyPattern(pattern, flags))


class _LazyPattern:
    def __init__(self, pattern: str, flags: int) -> None:
        self.pattern, self._flags = pattern, flags

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        setattr(self, name, found := getattr(re.compile(self.pattern, self._flags), name))
        return found
