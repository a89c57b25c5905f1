"""Our own ontologies, as SHOE pages. Only the base ontology is built in."""

from pathlib import Path

FOLDER = Path(__file__).parent
SUPERSEDED_DIGESTS = ("63d4e4bbbeef408abf98df559df5fa85d098bdfce500884ea6bcc12c953293ea",)
"""The SHA-256 of each text that an earlier release shipped and that has been corrected since."""


def path_of(id: str, version: str) -> Path:
    return FOLDER / f"{id}-{version}.html"
