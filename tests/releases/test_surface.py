"""A program written against a release keeps working.

Each release has a folder here: its surface, as `surface.py` prints it, and a settings file and a
wrapper that use every key that it knows.
"""

from pathlib import Path

import pytest

from expose.config import read_config
from tests.releases.installation import CHECKOUT
from tests.releases.surface import surface

RELEASES = [pinned.parent for pinned in sorted(Path(__file__).parent.glob("*/surface.txt"))]

each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


@pytest.fixture(scope="module")
def today(tmp_path_factory):
    return surface(CHECKOUT, tmp_path_factory.mktemp("surface"))


@each_release
def test_names_flags_routes_members_and_codes_remain(release, today):
    assert sorted(set((release / "surface.txt").read_text().splitlines()) - today) == []


@each_release
def test_every_setting_is_still_read(release):
    config = read_config(release / "shoehorn.toml")
    assert (config.crawl.retries, config.limits.redirects) == (1, 4)
    assert config.sites[0].max_pages == 500


@each_release
def test_every_key_of_a_wrapper_is_still_read(release, run_cli):
    page = release / "staff.html"
    run = run_cli("wrap", release / "wrapper.toml", page, "--base", "https://cs.example/staff.html")
    assert run.code == 0, run.err
    for text in ("Ann Lee", "logic", "Professor", "https://cs.example/ann", "Open day"):
        assert text in run.out
