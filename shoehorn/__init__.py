"""Shoehorn: a group of web sites, answering like one database.

with shoehorn.open("my-db") as kb:
    kb.load(["pages/"])
    answer = kb.query("Faculty(?x)", perspective="university-ont@1.0")
"""

import os
from typing import TYPE_CHECKING

from ontologies.common.problems import ShoehornError

if TYPE_CHECKING:
    from shoehorn.api import Answer, KnowledgeBase

__all__ = ["Answer", "KnowledgeBase", "ShoehornError", "open"]


def open(
    db: str | os.PathLike[str] | None = None, *, config: str | os.PathLike[str] | None = None
) -> "KnowledgeBase":
    """Open a folder, made on first use, or a postgresql:// URL.

    The defaults are the command's: `SHOEHORN_DB` or else `.shoehorn`, and `shoehorn.toml`.
    """
    from shoehorn.api import KnowledgeBase

    return KnowledgeBase(db or os.environ.get("SHOEHORN_DB") or ".shoehorn", config)


if not TYPE_CHECKING:  # or a type checker would accept any misspelt name

    def __getattr__(name: str) -> object:
        """The API is imported on first use, so that `shoehorn --help` need not wait for it."""
        if name in __all__:
            from shoehorn import api

            return getattr(api, name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
