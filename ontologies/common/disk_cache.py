"""What is slow to parse and the same at every start, kept in the user's cache folder.

An entry is a pickle, so it is read only from a folder that nobody else may write to. Its name
depends on the installed code too, so an upgrade or an edit never meets an older entry. The folder
may be deleted at any time, and a failure to use it only costs the time that it would have saved.
"""

import hashlib
import io
import os
import pickle
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import fields, is_dataclass
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

T = TypeVar("T")

_MOST_ENTRIES = 32


def cached_on_disk(key: bytes, compute: Callable[[], T]) -> T:
    """The result of `compute`, which must depend only on `key` and the package `ontologies`."""
    if (folder := _private_folder()) is None:
        return compute()
    path = folder / f"{hashlib.sha256(_code_version() + key).hexdigest()}.parsed"
    with suppress(Exception):  # a damaged pickle may raise anything
        found = cast(T, pickle.loads(path.read_bytes()))
        path.touch()
        return found
    found = compute()
    with suppress(OSError, RecursionError):
        _Pickler(content := io.BytesIO(), pickle.HIGHEST_PROTOCOL).dump(found)
        with tempfile.NamedTemporaryFile(dir=folder, delete=False) as file:
            file.write(content.getvalue())
        Path(file.name).replace(path)
        for stale in sorted(folder.glob("*.parsed"), key=os.path.getmtime)[:-_MOST_ENTRIES]:
            stale.unlink()
    return found


class _Pickler(pickle.Pickler):
    def reducer_override(self, item: Any) -> Any:
        """Have a dataclass with slots made by its constructor, which is three times as quick."""
        kind = type(item)
        if is_dataclass(kind) and hasattr(kind, "__slots__") and not hasattr(kind, "__post_init__"):
            names = tuple(field.name for field in fields(kind))
            if names == getattr(kind, "__match_args__", None):
                return kind, tuple(getattr(item, name) for name in names)
        return NotImplemented


def _private_folder() -> Path | None:
    with suppress(OSError, RuntimeError):  # RuntimeError: the user has no home
        usual = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
        folder = Path(os.environ.get("SHOEHORN_CACHE") or usual / "shoehorn").absolute()
        # Under sudo the home may be another user's, and a folder of root's would be in their way.
        if (
            next(each for each in (folder, *folder.parents) if each.exists()).stat().st_uid
            != os.geteuid()
        ):
            return None
        folder.mkdir(0o700, parents=True, exist_ok=True)
        status = folder.stat()
        if status.st_uid == os.geteuid() and not status.st_mode & 0o022:
            return folder
    return None


@cache
def _code_version() -> bytes:
    sources = (
        (name, status.st_size, status.st_mtime_ns)
        for folder, _, names in os.walk(Path(__file__).parents[1])
        for name in names
        if name.endswith(".py")
        for status in [Path(folder, name).stat()]
    )
    return repr((sys.version, sorted(sources))).encode()
