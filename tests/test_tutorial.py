"""The tutorial's commands, run on the tutorial's site, print what it shows."""

import re
import shlex
from pathlib import Path

from tests.support.web import Server

TUTORIAL = (Path(__file__).parents[1] / "docs" / "tutorial.md").read_text(encoding="utf-8")


def files():
    """The site's pages by path."""
    return dict(re.findall(r"^`site(/\S+)`.*\n\n```html\n((?s:.*?))```", TUTORIAL, re.MULTILINE))


def sessions(text):
    """Each command after a `$`, which may go on inside quotes, and the output shown for it."""
    for block in re.findall(r"^```console\n(.*?)^```", text, re.DOTALL | re.MULTILINE):
        for session in re.split(r"^\$ shoehorn ", block, flags=re.MULTILINE)[1:]:
            command = re.match(r"(?:'[^']*'|[^'\n])*\n", session)[0]
            yield shlex.split(command), session.removeprefix(command)


def is_shown_as(output, shown):
    """In `shown`, an ellipsis stands for any text."""
    pattern = ".*".join(map(re.escape, re.split(r"…\n?", shown)))
    return re.fullmatch(pattern, output.replace("\r\n", "\n"), re.DOTALL)


def test_the_tutorial_leads_from_a_site_to_its_answers(cli):
    pages = files()
    with Server({"/": pages["/index.html"], **pages}) as site:
        steps = list(sessions(TUTORIAL.replace("http://127.0.0.1:8080/", site.url("/"))))
        assert {words[0] for words, _ in steps} >= {"extract", "crawl", "query", "explain"}
        for words, shown in steps:
            run = cli(*words)
            assert run.code == 0, run.err
            assert "warning:" not in run.err
            assert is_shown_as(run.out, shown), run.out
