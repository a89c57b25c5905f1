"""What the commands that read and write whole documents share."""

import codecs
import io
import re
import sys
from typing import IO, Any

import typer

from shoehorn.cli import terminal

_ABSOLUTE = re.compile(r"[A-Za-z][\w+.-]*:(?!\d+(?:/|$))\S")


def checked_base(base: str | None) -> str | None:
    """Check that the value of `--base` is an absolute URL."""
    if base is not None and not _ABSOLUTE.match(base):
        raise typer.BadParameter("--base must be an absolute URL, such as https://example.org/")
    return base


def output() -> IO[bytes]:
    """Standard output: byte for byte into a file or a pipe, and harmless on a terminal."""
    sys.stdout.flush()
    return _Screen() if sys.stdout.isatty() else sys.stdout.buffer


class _Screen(io.BytesIO):
    def __init__(self) -> None:
        self._decode = codecs.getincrementaldecoder("utf-8")().decode

    def write(self, content: Any, /) -> int:
        sys.stdout.write(terminal.harmless(self._decode(bytes(content))))
        return len(content)

    def writelines(self, lines: Any, /) -> None:
        for line in lines:
            self.write(line)
