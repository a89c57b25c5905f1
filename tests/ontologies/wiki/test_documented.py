import re
from pathlib import Path

from ontologies.reasoner.budget import TimeBudget
from ontologies.wiki.questions import ask
from ontologies.wiki.script import VERBS
from tests.support.wiki import wiki_of

DOCS = Path(__file__).parents[3] / "docs"


def example(text):
    return wiki_of(re.search(r"```wiki\n(.*?)```", text, re.DOTALL)[1])


def test_the_reference_has_every_verb_and_an_example_that_reads():
    text = (DOCS / "wiki-script.md").read_text()
    assert not [v for verbs in VERBS.values() for v in verbs if not re.search(f"`{v}[ `]", text)]
    module = example(text).module("kennel")
    assert module.rules
    assert not module.problems


def test_the_manual_s_answers_are_the_wiki_s():
    text = (DOCS / "wiki.md").read_text()
    rows = re.findall(r"^\| `(\w+)` \| `(.*)` \| (yes|no) \|$", text, re.MULTILINE)
    assert len(rows) == 4
    for subject, description, answer in rows:
        assert ask(example(text), "clinic", subject, description, TimeBudget()) == answer
