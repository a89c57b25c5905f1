import re
from dataclasses import fields
from pathlib import Path

import pytest

from expose.config import Config, Crawl, Site, read_config
from ontologies.common.limits import Limits
from ontologies.common.problems import InputError

MANUAL = Path(__file__).parents[2] / "docs" / "configuration.md"

SETTINGS = """\
[crawl]
contact = "mailto:zoë@example.org"
delay_seconds = 2

[[site]]
start = "https://Example.org"
deny = ["/private/"]
wrappers = ["staff.toml"]
delay_seconds = 5

[[site]]
start = ["http://intranet:8080/docs/"]
allow = ["/docs/"]
max_pages = 50

[limits]
page_bytes = 1_000
"""


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "shoehorn.toml").write_bytes(text.encode(encoding))
        return read_config(tmp_path / "shoehorn.toml")

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_a_file_is_read_however_it_was_saved(read, tmp_path, encoding, newline):
    assert read(SETTINGS.replace("\n", newline), encoding) == Config(
        (
            Site(
                ("https://example.org/",),
                deny=("https://example.org/private/",),
                wrappers=(tmp_path / "staff.toml",),
                delay_seconds=5,
            ),
            Site(("http://intranet:8080/docs/",), ("http://intranet:8080/docs/",), max_pages=50),
        ),
        Crawl(contact="mailto:zoë@example.org", delay_seconds=2),
        Limits(page_bytes=1000),
    )


def test_only_the_default_file_may_be_missing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert read_config(None) == Config()
    with pytest.raises(InputError, match=r"other\.toml: cannot be read: No such file"):
        read_config(Path("other.toml"))


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("delay_seconds = 2", "delay = 2", 3, "did you mean delay_seconds?"),
        ("max_pages", "max_paegs", 14, "did you mean max_pages?"),
        ("[limits]", "[limit]", 16, "did you mean limits?"),
        ("max_pages", "page_bytes", 14, "it belongs under [limits]"),
        ("max_pages", "colour", 14, "there are: start, allow"),
        ("= 50", "= 0", 14, "a whole number, above 0"),
        ("= 50", "= 1.5", 14, "a whole number"),
        ("= 50", "= true", 14, "a whole number"),
        ("= 5\n", '= "5"\n', 9, "a number, 0 or more"),
        ("= 5\n", "= nan\n", 9, "a number, 0 or more"),
        ("https://Example.org", "example.org", 6, "did you mean https://example.org/?"),
        ("https://Example.org", "https://me:hunter2@example.org", 6, "password"),
        ("/private/", "/*.pdf", 7, "prefixes, not patterns"),
        ("mailto:", "\\r\\nX: ", 2, "one line"),
        ('start = ["http://intranet:8080/docs/"]\nallow = ["/docs/"]', "", 11, "needs start"),
        ("= 50", "= ", None, "line 14"),
    ],
)
def test_a_mistake_is_named_with_its_line(read, old, new, line, words):
    with pytest.raises(InputError) as caught:
        read(SETTINGS.replace(old, new))
    assert caught.value.diagnostic.line == line
    assert words in str(caught.value)
    assert "hunter2" not in str(caught.value)


def test_a_legacy_encoding_is_not_guessed(read):
    with pytest.raises(InputError, match=":2: not UTF-8"):
        read(SETTINGS, "cp1252")


def test_urls_on_the_command_line_replace_the_sites_but_keep_their_rules(read):
    config = read(SETTINGS).overridden(["https://example.org/a", "https://other.example/b"], 0, 7)
    known, other = config.sites
    assert (known.start, known.deny) == (
        ("https://example.org/a",),
        ("https://example.org/private/",),
    )
    assert other.prefixes == ("https://other.example/",)
    assert (known.delay_seconds, config.crawl.delay_seconds, config.crawl.max_pages) == (None, 0, 7)
    assert config.trusted_hosts == {"example.org", "other.example", "intranet:8080"}


@pytest.mark.parametrize(
    ("heading", "shape"), [("[[site]]", Site), ("[crawl]", Crawl), ("[limits]", Limits)]
)
def test_the_manual_lists_every_key_with_its_default(heading, shape):
    section = MANUAL.read_text().split(f"## `{heading}`")[1].split("\n## ")[0]
    listed = dict(re.findall(r"(?m)^\| `(\w+)` \| ([^|]*)\|", section))
    assert set(listed) == {member.name for member in fields(shape)}
    for member in fields(shape):
        if isinstance(member.default, bool):
            assert listed[member.name].strip() == str(member.default).lower()
        elif isinstance(member.default, int | float):
            assert listed[member.name].split()[0] == f"{member.default:,}"


def test_the_manuals_example_is_valid(read):
    example = re.search(r"```toml\n(.*?)```", MANUAL.read_text(), re.DOTALL)[1]
    assert len(read(example).sites) == example.count("[[site]]")
