"""Subsumptions that come through bridge rules count in search."""

import json

import pytest

from kb.perspective import propagated
from tests.support.contexts import classes, cowl, document, iri, saved
from tests.support.turtle import turtle


@pytest.fixture
def ask(cli, tmp_path):
    documents = (
        document("s", "Article < Publication . :Work owl:unionOf (:Book :Article) ."),
        document("t", classes("Paper Item") + "Draft < Paper . Text < Holding . Tome < Holding ."),
        turtle("<urn:x:d> a :Draft . <urn:x:i> a :Item .", iri("t#"), iri("data.ttl")),
    )
    assert cli("load", *(saved(tmp_path, source) for source in documents)).code == 0

    def ask(query, *options, under="t"):
        run = cli("query", query, "--perspective", iri(under), "--format", "json", *options)
        ask.notes = run.err
        return {key for (key,) in json.loads(run.out)["rows"]}

    ask.add = lambda rules: cli("mapping", "add", saved(tmp_path, cowl("s", "t", rules)))
    return ask


def test_under_the_targets_perspective_with_full_inference(ask, cli):
    assert ask("Text(?x)") == set()
    ask.add("Article onto Paper; Publication into Text")
    assert ask("Text(?x)") == ask("Holding(?x)") == {"urn:x:d"}
    assert ask("Text(?x)", "--inference", "taxonomy") == set()
    assert ask("Publication(?x)", under="s") == set()
    assert (
        "Text(?x) :- Paper(?x)." in cli("explain", "Text(<urn:x:d>)", "--perspective", iri("t")).out
    )
    ask.add("Article onto Paper")
    assert ask("Text(?x)") == set()


def test_through_a_disjunction(ask):
    ask.add("Work onto Item; Article into Text; Book into Tome")
    assert ask("Holding(?x)") == {"urn:x:i"}
    assert ask("Text(?x)") == set()


def test_running_out_of_time_is_said(ask, monkeypatch):
    monkeypatch.setattr(propagated, "_SECONDS", 0)
    ask.add("Article onto Paper; Publication into Text")
    assert ask("Paper(?x)") == {"urn:x:d"}
    assert "may imply more subcategories than were found" in ask.notes
