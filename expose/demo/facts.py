"""The demo's data files: what its sites say, and the questions to ask of them."""

import re
import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

FOLDER = Path(__file__).parent / "data"


@dataclass(frozen=True, slots=True)
class DemoQuestion:
    title: str
    query: str
    perspective: str
    remark: str
    """What the answer shows."""
    versions: str = "compatible"
    identity: str = "keys"


@cache
def facts(name: str) -> dict[str, Any]:
    return tomllib.loads((FOLDER / f"{name}.toml").read_text("utf-8"))


def slug(name: str) -> str:
    return re.sub("[^a-z0-9]+", "-", name.lower().replace("'", ""))


QUESTIONS = tuple(DemoQuestion(**each) for each in facts("questions")["questions"])
