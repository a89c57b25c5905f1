"""A program written against a release keeps working.

Each release has a folder here, with what it added to the surface, and a settings file that uses
each key that it added. The first has a wrapper that uses every key too.
"""

import pytest

from expose.config import read_config
from tests.releases.installation import CHECKOUT
from tests.releases.surface import RELEASES, pinned, surface

each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


@pytest.fixture(scope="module")
def today(tmp_path_factory):
    return surface(CHECKOUT, tmp_path_factory.mktemp("surface"))


@each_release
def test_names_flags_routes_members_and_codes_remain(release, today):
    assert sorted(pinned(release) - today) == []


@each_release
def test_every_setting_is_still_read(release, monkeypatch):
    monkeypatch.setenv("SECRET", "s3cret")
    config = read_config(release / "shoehorn.toml")
    assert (config.crawl.retries, config.limits.redirects) == (1, 4)
    assert config.sites[0].max_pages == 500


def test_every_key_of_a_wrapper_is_still_read(run_cli):
    wrapper, page = RELEASES[0] / "wrapper.toml", RELEASES[0] / "staff.html"
    run = run_cli("wrap", wrapper, page, "--base", "https://cs.example/staff.html")
    assert run.code == 0, run.err
    for text in ("Ann Lee", "logic", "Professor", "https://cs.example/ann", "Open day"):
        assert text in run.out
