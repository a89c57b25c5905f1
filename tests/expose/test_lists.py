"""Lists keep their page's order and repeats, from loading to pages, downloads and export."""

import gzip
import json
import re
from collections import defaultdict
from html import unescape

import extruct
from bs4 import BeautifulSoup

from kb.store.pages import READERS
from search_ui import create_app
from tests.support.markup import script

INGREDIENTS = ["flour", "1 egg", "water", "salt", "1 egg"]
STEPS = ["Mix.", "Rest.", "Fold.", "Rest.", "Bake.", "Serve."]
_URL = re.compile(r"https?:|/|www\.")
_BLOCK = re.compile(rb"<script[^>]*application/ld\+json[^>]*>(.*?)</script", re.DOTALL)
BAKE = "https://s.example/bake"


def load_bakes(cli, folder):
    """The first page gives some of the second's values their ids, in another order."""
    first = {"name": "First", "recipeIngredient": ["salt", "water"], "step": [{"text": "Serve."}]}
    second = {"@id": BAKE, "name": "Second", "recipeIngredient": {"@list": INGREDIENTS}}
    second |= {"step": [{"text": step} for step in STEPS], "keywords": ["b", 2, "a"]}
    for name, said in (("a", first), ("b", second)):
        markup = script({"@context": "https://schema.org", "@type": "Recipe", **said})
        (folder / f"{name}.html").write_text(markup)
    return cli("load", folder)


def test_pages_downloads_and_export_keep_order_and_repeats(cli, database, tmp_path):
    load_bakes(cli, tmp_path)
    client = create_app(database).test_client()
    page = BeautifulSoup(client.get(f"/entity?key={BAKE}").text, "html.parser")
    shown = page.select('dt[title$="recipeIngredient"] + dd li')
    assert [item.text.strip() for item in shown] == INGREDIENTS

    asked = "category=Recipe&text=Second&column=recipeIngredient&column=step/text&column=keywords"
    [row] = client.get(f"/api/search.json?{asked}").json["rows"]
    cells = [[each["value"] for each in cell] for cell in row["cells"]]
    assert cells == [INGREDIENTS, STEPS, ["b", 2, "a"]]

    [bake] = [n for n in json.loads(cli("export", "--format", "jsonld").out) if n["@id"] == BAKE]
    assert [v["@value"] for v in bake["http://schema.org/recipeIngredient"]] == INGREDIENTS
    assert [v["@value"] for v in bake["http://schema.org/keywords"]] == ["b", "2", "a"]
    assert cli("export").out.count('"1 egg"') == 1


def test_pages_that_older_readers_read_are_counted_and_read_again(cli, database, tmp_path):
    load_bakes(cli, tmp_path)
    assert "To read again" not in cli("status").out
    with database.writing() as connection:
        connection.execute("UPDATE page SET readers = %s", [READERS - 1])
        connection.execute("UPDATE claim SET places = NULL")
    assert "To read again   2 pages" in cli("status").out
    cli("load", tmp_path)
    assert json.loads(cli("status", "--format", "json").out)["outdated"] == 0
    assert cli("export", "--format", "jsonld").out.count('"1 egg"') == 2


def letters(text):
    """A text's letters and digits, without the tags and references that templates leave in it."""
    return re.sub(r"<[^>]*>|\W", "", unescape(unescape(text)))


def lists_in(item):
    """Each property with the texts that an array gives it, directly or in the items' nodes."""
    for name, said in item.items() if isinstance(item, dict) else enumerate(item):
        if isinstance(said, list) and isinstance(name, str) and name.isalpha() and name != "type":
            texts = [letters(text) for text in map(text_of, said) if not _URL.match(text)]
            if len(set(texts := list(filter(None, texts)))) > 1:
                yield name, texts
        if isinstance(said, dict | list):
            yield from lists_in(said)


def text_of(item):
    if isinstance(item, dict):
        item = item.get("properties", item).get("text")
    return item if isinstance(item, str) else ""


def independent_lists(html):
    for block in _BLOCK.findall(html):
        try:
            yield from lists_in([json.loads(block)])
        except ValueError:
            continue
    if b"itemscope" in html:
        yield from lists_in(extruct.MicrodataExtractor().extract(html))


def exported_lists(nodes):
    def text(value):
        own = said[value["@id"]]["text"][:1] if "@id" in value else [value]
        return "".join(letters(each.get("@value", "")) for each in own)

    said = defaultdict(lambda: defaultdict(list))
    for node in nodes:
        for iri, listed in node.items():
            if iri[0] != "@":
                said[node["@id"]][iri.rpartition("/")[2]] += listed
    found = defaultdict(list)
    for own in list(said.values()):
        for name, listed in list(own.items()):
            found[name.lower()].append("|".join(["", *filter(None, map(text, listed)), ""]))
    return found


def content(path):
    return gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()


def test_every_list_on_the_real_pages_is_in_page_order(cli, shared):
    folder = shared / "data/real-pages"
    pages = sorted([*folder.rglob("*.html.gz"), *folder.glob("recipes/*/*.html")])
    cli("load", *pages)
    ours = exported_lists(json.loads(cli("export", "--format", "jsonld").out))
    lists = [(p.name, *each) for p in pages for each in independent_lists(content(p))]
    wrong = [
        (page, name, texts[:8])
        for page, name, texts in lists
        if not any(f"|{'|'.join(texts)}|" in listed for listed in ours[name.lower()])
    ]
    assert len(lists) > 400
    assert wrong == []
