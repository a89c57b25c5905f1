"""Responses that stream from the store."""

from collections.abc import Callable, Generator, Iterable

from flask import Response

from kb.engine import Snapshot
from search_ui.shell.context import close_snapshot, engine

MEDIA_TYPES = {"csv": "text/csv", "json": "application/json"}

_PIECE = 64 * 1024


def download(
    write: Callable[[Snapshot], Iterable[str]], media_type: str, filename: str = ""
) -> Response:
    """Stream what `write` gives. It runs on after the view, so it must not touch `request`.

    A failure in the first 64 KiB is an error response. A later one breaks the connection, so that
    no client takes the part for the whole.
    """
    close_snapshot()
    opened = engine().snapshot()

    def pieces() -> Generator[str]:
        with opened as snapshot:
            waiting, size = [], 0
            for text in write(snapshot):
                waiting.append(text)
                if (size := size + len(text)) >= _PIECE:
                    yield "".join(waiting)
                    waiting, size = [], 0
        yield "".join(waiting)

    rest = pieces()
    first = next(rest)
    response = Response((piece for part in ([first], rest) for piece in part), mimetype=media_type)
    response.call_on_close(rest.close)
    if filename:
        response.headers.set("Content-Disposition", "attachment", filename=filename)
    return response
