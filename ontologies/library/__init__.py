"""Our own ontologies, as SHOE pages. Only the base ontology is built in."""

from pathlib import Path

FOLDER = Path(__file__).parent


def path_of(id: str, version: str) -> Path:
    return FOLDER / f"{id}-{version}.html"
