"""The manual keeps up with the product."""

import re
import runpy
from pathlib import Path

import pytest
import typer

from kb.schema import metadata
from shoehorn.cli import build

CHECKOUT = Path(__file__).parents[1]
README = CHECKOUT / "README.md"
PAGES = [README, *sorted((CHECKOUT / "docs").glob("*.md"))]
MANUAL = "\n".join(page.read_text() for page in PAGES)


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text(), flags=re.DOTALL | re.MULTILINE)


def links(page):
    """Each link within the repository, as a file and an anchor."""
    for target in re.findall(r"\]\((?!https?:)([^)]+)\)", re.sub(r"`[^`]*`", "", prose(page))):
        path, _, anchor = target.partition("#")
        yield (page.parent / path).resolve() if path else page, anchor


def anchors(page):
    """As GitHub makes them from headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), flags=re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def commands(command=None, words=()):
    command = command or typer.main.get_command(build())
    yield " ".join(words), command
    for name, each in getattr(command, "commands", {}).items():
        yield from commands(each, (*words, name))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_anchors_resolve(page):
    for target, anchor in links(page):
        assert target.exists()
        if anchor:
            assert anchor in anchors(target)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_named_paths_exist(page):
    folders = "shoehorn|search_ui|expose|kb|ontologies|alembic|benchmarks|tests|docs"
    named = re.findall(rf"(?<=[`= ])(?:{folders})/[\w./-]*", page.read_text())
    paths = {path.rstrip(".") for path in named if "NNNN" not in path}  # NNNN is a placeholder
    assert {path for path in paths if not (CHECKOUT / path).exists()} == set()


def test_the_architecture_page_describes_every_table():
    section = (CHECKOUT / "docs" / "architecture.md").read_text().partition("## The tables")[2]
    first_cells = " ".join(re.findall(r"^\| (`.*?) \|", section, flags=re.MULTILINE))
    assert set(re.findall(r"\w+", first_cells)) == {each.name for each in metadata.tables.values()}


def test_the_readme_leads_to_every_page():
    assert set(PAGES) - {target for target, _ in links(README)} == {README}


def test_the_command_reference_is_current():
    generator = runpy.run_path(str(CHECKOUT / "docs" / "make_commands.py"))
    written = generator["PAGE"].read_text(encoding="utf-8")
    assert written == generator["render"](), "run: python docs/make_commands.py"


def test_every_command_and_flag_is_in_the_reference():
    reference = (CHECKOUT / "docs" / "commands.md").read_text(encoding="utf-8")
    sections = dict(re.findall(r"^## (.*)\n((?:(?!## ).*\n)*)", reference, flags=re.MULTILINE))
    for name, command in commands():
        if not hasattr(command, "commands"):
            flags = {flag for each in command.params for flag in each.opts if flag.startswith("--")}
            assert flags <= set(re.findall(r"--[a-z][a-z-]*", sections[name])), name


def test_every_example_uses_flags_that_its_command_has():
    known = dict(commands())
    examples = re.findall(r"(?:^|`|\$ |\$\()shoehorn ([a-z][^`|#\n]*)", MANUAL, flags=re.MULTILINE)
    assert examples
    for example in examples:
        words = example.split()
        command = known.get(" ".join(words[:2])) or known[words[0]]
        flags = {"--help", *(flag for each in command.params for flag in each.opts)}
        assert set(re.findall(r"--[a-z][a-z-]*", example)) <= flags, example
