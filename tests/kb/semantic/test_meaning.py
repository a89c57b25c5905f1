"""Search by meaning, with the real model."""

import json
import os
import re
import shutil
import threading
from pathlib import Path

import pytest

import shoehorn
from expose import embedding
from expose.embedding import catch_up, embedding_in_background, switch_on
from kb.database import Database
from kb.engine import Engine
from kb.finding import find
from kb.perspective import scope_of
from kb.semantic import model as models
from kb.semantic.model import DEFAULT_MODEL, HUB_FILES, open_model
from kb.semantic.vectors import embed_pending
from kb.store import forget_page

DISHES = {
    "Grilled salmon": ("A fillet of fish from the grill, with prawns and mussels", 20),
    "Clam chowder": ("A thick soup of clams, oysters and crab", 90),
    "Chocolate cake": ("A rich, sweet cake with icing", 60),
    "Roast chicken": ("A whole bird from the oven", 80),
    "Garden salad": ("Lettuce, cucumber and radishes", 10),
}
FISH = {"Grilled salmon", "Clam chowder"}


@pytest.fixture(scope="module", autouse=True)
def model_files():
    try:
        from huggingface_hub import hf_hub_download

        models.require_libraries()
        return [Path(hf_hub_download(DEFAULT_MODEL, file)) for file in HUB_FILES]
    except Exception as error:
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up(f"these tests need the extra `semantic` and the model {DEFAULT_MODEL} ({error})")


def recipe(name, description, minutes=30, **more):
    return {
        "@type": "Recipe",
        "name": name,
        "description": description,
        "totalTime": f"PT{minutes}M",
        **more,
    }


def store(kb, folder, url, thing, more=""):
    data = json.dumps({"@context": "https://schema.org", **thing})
    path = folder / "page.html"
    path.write_text(
        f'<title>{thing["name"]}</title><script type="application/ld+json">{data}</script>{more}'
    )
    kb.load(path, base=url)


def url_of(name):
    return f"https://{name.split()[-1]}.example/"


def cook(kb, folder):
    for name, details in DISHES.items():
        store(kb, folder, url_of(name), recipe(name, *details))


def embed(database):
    switch_on(database)
    list(catch_up(database))


def names(answer):
    return [hit.name for hit in answer.hits]


@pytest.fixture(scope="module")
def dishes_url(new_db_url, tmp_path_factory):
    with shoehorn.open(url := new_db_url()) as kb, Database(url) as database:
        cook(kb, tmp_path_factory.mktemp("dishes"))
        embed(database)
    return url


@pytest.fixture(scope="module")
def dishes(dishes_url):
    """For tests that only read."""
    with shoehorn.open(dishes_url) as kb:
        yield kb


@pytest.fixture
def kb(db_url, database, tmp_path):
    with shoehorn.open(db_url) as opened:
        cook(opened, tmp_path)
        embed(database)
        yield opened


def test_a_sites_frame_has_no_vector_and_so_follows_what_is_near(kb, database, tmp_path):
    site = {"@type": "WebSite", "@id": "https://tea.example/#site", "name": "Supper Club"}
    tea = recipe("Mint tea", "A hot drink for after supper")
    frame = json.dumps({"@context": "https://schema.org", **site})
    store(kb, tmp_path, url_of("tea"), tea, f'<script type="application/ld+json">{frame}</script>')
    embed(database)
    found = names(kb.search("seafood supper"))
    assert "Mint tea" in found
    assert found[-1] == "Supper Club"


def test_things_that_share_no_word_are_found_and_say_so(dishes):
    answer = dishes.search("seafood")
    assert set(names(answer)) == FISH
    assert [hit["by_meaning"] for hit in answer.data["hits"]] == [True, True]
    assert (answer.total, answer.data["with_all_words"]) == (2, 0)


def test_things_with_all_the_words_come_first(dishes):
    hits = dishes.search("mussels").data["hits"]
    assert [(hit["thing"]["name"], hit["by_meaning"]) for hit in hits] == [
        ("Grilled salmon", False),
        ("Clam chowder", True),
    ]


def test_meaning_orders_the_things_that_have_some_words(dishes):
    assert names(dishes.search("thick dessert icing"))[0] == "Chocolate cake"


@pytest.mark.parametrize("text", ["xqzvk", "asdfgh qwerty", "car insurance", "12345", "麻婆", "?"])
def test_nonsense_finds_nothing(dishes, text):
    assert dishes.search(text).total == 0


def test_exclusions_and_phrases_bind(dishes):
    assert names(dishes.search("seafood -crab")) == ["Grilled salmon"]
    assert names(dishes.search('seafood -"thick soup"')) == ["Grilled salmon"]
    assert names(dishes.search('"seafood"')) == []


def test_a_questions_conditions_bind(dishes):
    assert names(dishes.search("seafood recipes under 30 minutes")) == ["Grilled salmon"]
    assert names(dishes.search("seafood recipes over 30 minutes")) == ["Clam chowder"]
    assert dishes.search("how many seafood recipes are there").total == 0


@pytest.mark.parametrize("words", ["xqzvk", "insurance"])
def test_a_questions_other_words_do_not_make_nonsense_near(dishes, words):
    assert dishes.search(f"{words} recipes under 90 minutes").total == 0


def test_trust_binds(dishes):
    assert names(dishes.search("seafood", sites="salmon.example")) == ["Grilled salmon"]
    assert names(dishes.search("seafood", exclude_sites="salmon.example")) == ["Clam chowder"]


def test_pages_of_results_neither_overlap_nor_skip(dishes_url, monkeypatch):
    with Database(dishes_url) as database, Engine(database).snapshot() as snapshot:
        text = "thick sweet lettuce seafood"
        whole = find(snapshot, scope_of(), text)
        paged = [find(snapshot, scope_of(), text, 1, n) for n in range(5)]
    assert whole.ranking.total == len(whole.hits) >= 3
    assert [hit for found in paged for hit in found.hits] == whole.hits
    assert {found.ranking.total for found in paged} == {whole.ranking.total}


def test_a_perspective_finds_only_by_the_claims_that_it_sees(kb, tmp_path):
    more = recipe("Sunday", "A plum tart")
    graph = '<meta property="og:description" content="Lobster, shrimp, squid and other shellfish">'
    store(kb, tmp_path, "https://sunday.example/", more, graph)
    assert set(names(kb.search("seafood"))) == {*FISH, "Sunday"}
    assert set(names(kb.search("seafood", perspective="schema.org"))) == FISH


def test_keys_of_one_thing_are_one_hit(kb, tmp_path):
    for shop in ("a", "b"):
        boots = {"@type": "Product", "name": "Leather hiking boots", "gtin13": "4006381333931"}
        store(kb, tmp_path, f"https://{shop}.example/", boots)
    assert kb.search("footwear").total == len(kb.search("footwear").hits) == 1
    assert kb.search("footwear", identity="keys").total == 2
    assert names(kb.search("footwear products with a gtin13")) == ["Leather hiking boots"]


def test_a_replaced_or_forgotten_page_leaves_no_vector(kb, database, tmp_path):
    store(kb, tmp_path, url_of("Clam chowder"), recipe("Toast", "Bread and butter"))
    assert names(kb.search("seafood")) == ["Grilled salmon"]
    with database.writing() as connection:
        forget_page(connection, url_of("Grilled salmon"))
    assert names(kb.search("seafood")) == []


def test_a_page_that_changes_while_the_model_runs_gets_no_stale_vector(db_url, database, tmp_path):
    with shoehorn.open(db_url) as kb:
        url = "https://a.example/"
        store(kb, tmp_path, url, recipe("Clam chowder", "Oysters and crab"))
        real = open_model(switch_on(database))

        class Overtaken:
            has_probe = real.has_probe

            def embed(self, text):
                embedding_ran.append(text)
                with pytest.MonkeyPatch.context() as patch:
                    patch.setattr(embedding, "catch_up", lambda _: iter(()))
                    store(kb, tmp_path, url, recipe("Toast", "Bread and butter"))
                return real.embed(text)

        embedding_ran = []
        list(embed_pending(database, Overtaken()))
        assert embedding_ran == ["Clam chowder. Oysters and crab"]
        answer = kb.search("seafood")
        assert names(answer) == []
        assert "1 thing can be found only by words" in answer.notes[-1]


def test_the_command_switches_it_on_and_off_and_a_load_keeps_up(cli, tmp_path):
    def load(name):
        data = json.dumps({"@context": "https://schema.org", **recipe(name, *DISHES[name])})
        (path := tmp_path / f"{name}.jsonld").write_text(data)
        return cli("load", path).err

    assert "Embedded" not in load("Grilled salmon")
    assert "salmon" not in cli("search", "seafood").out
    assert "Embedded 1 thing." in cli("embed").err
    assert "Embedded 1 thing." in load("Clam chowder")
    found = cli("search", "seafood").out
    assert len(re.findall("(salmon|chowder).*by meaning", found)) == 2
    assert cli("embed", "--off").code == 0
    assert "salmon" not in cli("search", "seafood").out


def test_a_server_embeds_in_the_background(db_url, database, tmp_path, monkeypatch):
    with shoehorn.open(db_url) as kb:
        cook(kb, tmp_path)
        switch_on(database)
        caught_up = threading.Event()

        def watched(database):
            yield from catch_up(database)
            caught_up.set()

        monkeypatch.setattr(embedding, "catch_up", watched)
        with embedding_in_background(database):
            assert caught_up.wait(60)
        assert set(names(kb.search("seafood"))) == FISH


def test_a_model_in_a_folder_and_search_without_it(kb, cli, tmp_path, model_files):
    (folder := tmp_path / "model").mkdir()
    for file in model_files:
        (folder / file.name).symlink_to(file)
    assert "Embedded" not in cli("embed", "--model", "model").err  # its vectors are the same
    assert set(names(kb.search("seafood"))) == FISH
    shutil.rmtree(folder)
    answer = kb.search("mussels")
    assert names(answer) == ["Grilled salmon"]
    assert answer.notes == [
        f"searched by words only, as the folder {folder} needs tokenizer.json and model.onnx"
    ]


def test_vectors_of_another_model_are_not_used_and_are_made_again(kb, cli, database):
    with database.writing() as connection:
        connection.execute("UPDATE embedding_model SET probe = '{1, 0}'")
    assert "the model has changed" in kb.search("seafood").notes[-1]
    assert "Embedded 5 things." in cli("embed").err


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ("someone/not-cached", "SHOEHORN_OFFLINE is set"),
        ("no such folder", "neither a folder nor a name"),
        (".", "is not a sentence embedding model"),
    ],
)
def test_a_model_that_cannot_be_had_changes_nothing(cli, database, tmp_path, model, message):
    for file in ("tokenizer.json", "model.onnx"):
        (tmp_path / file).write_text("{")
    run = cli("embed", "--model", model)
    assert run.code == 1
    assert message in run.err
    with database.reading() as connection:
        assert not connection.execute("TABLE embedding_model").fetchall()


def test_without_the_extra_it_says_what_to_install(dishes, cli, monkeypatch):
    monkeypatch.setattr(models, "find_spec", lambda _: None)
    assert "shoehorn-search[semantic]" in cli("embed").err
    answer = dishes.search("mussels")
    assert names(answer) == ["Grilled salmon"]
    assert ["shoehorn-search[semantic]" in note for note in answer.notes] == [True]


def test_a_backup_keeps_the_vectors(dishes_url, run_cli, tmp_path):
    assert run_cli("backup", tmp_path / "dump", "--db", dishes_url).code == 0
    assert run_cli("restore", tmp_path / "dump", "--db", tmp_path / "restored").code == 0
    with shoehorn.open(tmp_path / "restored") as kb:
        assert set(names(kb.search("seafood"))) == FISH
