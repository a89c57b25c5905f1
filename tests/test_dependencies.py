"""The lowest versions that pyproject.toml allows are the ones that the tests run with."""

import re
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]


def versions(requirements, operator):
    found = (re.match(rf"([\w.-]+)(?:\[.*\])?(?:{operator}([\w.]+))?", r) for r in requirements)
    return {re.sub("[_.]", "-", each[1].lower()): each[2] for each in found}


def test_each_lower_bound_is_the_pinned_version():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    for_users = (r for name in extras.keys() - {"test", "benchmark"} for r in extras[name])
    lowest = versions([*project["dependencies"], *for_users], ">=")
    pinned = versions((ROOT / "constraints.txt").read_text().split(), "==")
    assert lowest == {name: pinned.get(name, "no pin") for name in lowest}
