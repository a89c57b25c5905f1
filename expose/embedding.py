"""Switching on search by meaning, and keeping its vectors up with the stored pages."""

import logging
import re
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager
from pathlib import Path

from expose.fetching.addresses import offline
from kb.database import Database
from kb.semantic.model import (
    DEFAULT_MODEL,
    HUB_FILES,
    MeaningUnavailable,
    open_model,
    require_libraries,
)
from kb.semantic.vectors import choose_model, chosen_model, count_pending, embed_pending
from ontologies.common.background import in_background
from ontologies.common.problems import ShoehornError

_HUB_NAME = re.compile(r"\w+(?:[.-]\w+)*/\w+(?:[.-]\w+)*", re.ASCII)
_IDLE_SECONDS = 10

_log = logging.getLogger("shoehorn")


def switch_on(database: Database, wanted: str | None = None) -> str:
    """Choose a folder or a hub's model, or else the last choice or the default. Return its name.

    This is the only place where a model is downloaded.
    """
    require_libraries()
    with database.reading() as connection:
        chosen = chosen_model(connection)
    name = wanted or (chosen.name if chosen else DEFAULT_MODEL)
    if Path(name).is_dir() or Path(name).is_absolute():
        name = str(Path(name).resolve())
    elif _HUB_NAME.fullmatch(name):
        _download(name)
    else:
        raise ShoehornError(f"{name} is neither a folder nor a name such as {DEFAULT_MODEL}")
    choose_model(database, name, open_model(name))
    return name


def catch_up(database: Database) -> Iterator[tuple[int, int]]:
    """Embed what is pending, if that is switched on. Yields how much is done, and of how much."""
    with database.reading() as connection:
        chosen = chosen_model(connection)
        pending = count_pending(connection) if chosen else 0
    if not (chosen and pending):
        return
    done = 0
    for count in embed_pending(database, chosen.open()):
        done += count
        yield done, max(done, pending)


def embedding_in_background(database: Database) -> AbstractContextManager[None]:
    """Keep embedding, in a thread, whatever any process stores."""

    def work(stop: threading.Event) -> None:
        said = ""
        while not stop.is_set():
            try:
                for _ in catch_up(database):
                    if stop.is_set():
                        break
            except ShoehornError as error:
                if said != (said := str(error)):
                    _log.warning("new things are not embedded, as %s", error)
            stop.wait(_IDLE_SECONDS)

    return in_background(work, "embedding", _IDLE_SECONDS)


def _download(name: str) -> None:
    """Fetch the files that the hub's local cache lacks."""
    from huggingface_hub import hf_hub_download, try_to_load_from_cache

    for file in HUB_FILES:
        if isinstance(try_to_load_from_cache(name, file), str):
            continue
        if offline():
            raise MeaningUnavailable(f"{name} is not downloaded, because SHOEHORN_OFFLINE is set")
        try:
            hf_hub_download(name, file)
        except Exception as error:  # its HTTP client's errors have no common class
            cause = str(error).strip().partition("\n")[0]
            raise MeaningUnavailable(f"cannot download {file} of {name}: {cause}") from None
