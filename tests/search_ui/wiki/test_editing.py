import html
import re
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier
from xml.etree import ElementTree

import pytest

from kb.wiki import editing
from tests.support.wiki import ANIMALS

pytestmark = pytest.mark.usefixtures("dogs")

DOG = "category Dog\n  [1b] is Carnivore\n  [1c] is Pet\n"


def messages(response, kind):
    return [problem["message"] for problem in response.json["review"][kind]]


@pytest.fixture
def neck_and_neck(monkeypatch):
    """The first two saves are both reviewed before either is written."""
    barrier, real, calls = Barrier(2, timeout=30), editing.preview, iter(range(10**6))

    def preview(*args):
        found = real(*args)
        if next(calls) < 2:
            barrier.wait()
        return found

    monkeypatch.setattr(editing, "preview", preview)


def test_two_editors_racing_on_a_page_lose_nothing(ada, bob, neck_and_neck):
    base = ada.read("animals/Dog")["revision"]

    def edit(editor, line):
        response = editor.put("animals/Dog", f"{DOG}  {line}\n", base=base)
        if response.status_code == 409:
            merge, current = response.json["merge"], response.json["current"]
            assert merge["clean"]
            editor.put("animals/Dog", merge["script"], base=current["revision"])
        return response.status_code

    with ThreadPoolExecutor(2) as pool:
        lines = ('label "dog"', 'description "It barks."')
        assert sorted(pool.map(edit, (ada, bob), lines)) == [200, 409]
    script = ada.read("animals/Dog")["script"]
    assert script.startswith(DOG)
    assert all(line in script for line in lines)
    authors = [change["author"] for change in ada.read("animals/Dog/history")["changes"]]
    assert sorted(authors) == ["ada", "ada", "bob"]


def test_a_race_cannot_get_round_visibility(ada, bob, neck_and_neck):
    edits = [
        (ada, "animals/Pet", "private category Pet"),
        (bob, "clinic/Cat", "category Cat\n is Pet"),
    ]
    with ThreadPoolExecutor(2) as pool:
        statuses = pool.map(lambda edit: edit[0].put(*edit[1:]).status_code, edits)
        assert sorted(statuses) == [200, 422]


def test_an_edit_does_not_wait_behind_a_crawl(database, bob):
    with ThreadPoolExecutor(1) as pool, database.writing():
        assert pool.submit(bob.put, "animals/Dog", f"{DOG}  # hm").result(20).status_code == 200


def test_a_stale_form_comes_back_with_both_sides(ada, bob):
    base = bob.read("animals/Dog")["revision"]
    ada.put("animals/Dog", DOG.replace("is Pet", "is Pet  # mostly"))
    form = {"script": DOG.replace("is Pet", "is Animal"), "base": base, "action": "save"}
    response = bob.client.post("/wiki/animals/Dog/edit", data=form, headers=bob.headers)
    assert response.status_code == 409
    merged = html.unescape(re.search(r'name="script".*?>(.*?)</textarea>', response.text, re.S)[1])
    assert (
        "<<<<<<< theirs\n  [1c] is Pet  # mostly\n=======\n  [1c] is Animal\n>>>>>>> yours"
        in merged
    )
    assert messages(bob.put("animals/Dog", merged), "errors")[0] == "a conflict is not resolved"
    assert bob.put("animals/Dog", DOG, base=0).status_code == 409


def test_a_form_sent_after_the_session_ended_comes_back_as_a_script(client):
    form = {"sort": "category", "signature": "", "tag": "", "verb": "is", "rest": "Pet"}
    response = client.post("/wiki/animals/Dog/edit", data=form)
    assert (response.status_code, "category Dog\n  is Pet\n" in response.text) == (401, True)


def test_a_lock_holds_until_it_expires_or_is_lifted(database, ada, bob, agent):
    eve = agent("eve", "editor")
    assert bob.send("POST", "animals/Dog/lock").json["holder"] == "bob"
    for refused in (
        eve.send("POST", "animals/Dog/lock"),
        eve.send("DELETE", "animals/Dog/lock"),
        ada.put("animals/Dog", f"{DOG}  # hm"),
    ):
        assert (refused.status_code, refused.json["lock"]["holder"]) == (423, "bob")
    form = {"script": "category Dog\n  # my long text", "base": 1, "action": "save"}
    page = eve.client.post("/wiki/animals/Dog/edit", data=form, headers=eve.headers)
    assert (page.status_code, "# my long text" in page.text) == (423, True)
    with database.writing() as connection:
        connection.execute("UPDATE wiki_lock SET expires = expires - interval '10 minutes'")
    assert eve.send("POST", "animals/Dog/lock").json["holder"] == "eve"
    assert ada.send("DELETE", "animals/Dog/lock").status_code == 204
    bob.send("POST", "animals/Dog/lock")
    assert bob.put("animals/Dog", f"{DOG}  # hm").status_code == 200
    assert bob.read("animals/Dog")["lock"] is None


def test_a_save_shows_what_it_would_break_in_other_packages(ada):
    header = ada.read("clinic/-")["script"]
    unranked = re.sub("rank .*", "ranking explicit", header)
    refused = ada.put("clinic/-", unranked)
    assert (refused.status_code, refused.json["error"]["code"]) == (422, "would-break")
    assert messages(refused, "breaks") == [
        "what is said of billy cannot be so",
        "SickDog can have no member",
        "TreatedDog can have no member",
    ]
    assert ada.read("clinic/-")["script"] == header
    assert ada.put("clinic/-", unranked, accept=True).status_code == 200
    mending = ada.put("animals/Dog", DOG.replace("  [1b] is Carnivore\n", ""))
    assert messages(mending, "mended")[:2] == messages(refused, "breaks")[:2]
    assert mending.json["review"]["lost"][0]["super"]["name"] == "Carnivore"


def test_a_save_runs_the_checks(bob):
    refused = bob.put("animals/Animal", "category Animal\n  is Dog")
    assert "cycle" in [problem["code"] for problem in refused.json["review"]["breaks"]]


def test_a_save_that_runs_out_of_time_says_so(bob, monkeypatch):
    monkeypatch.setattr(editing, "REVIEW_SECONDS", 0)
    saved = bob.put("animals/Dog", f"{DOG}  is not Animal")
    assert saved.json["review"]["gaps"][0] == "there was no time to reason about animals"


def test_visibility_cannot_be_accepted_away(ada, bob):
    refused = bob.put("animals/Dog", f"private {DOG}", accept=True)
    assert messages(refused, "errors") == ["animals:Dog is private, so clinic may not use it"]
    assert ada.send("DELETE", "animals").json["error"]["code"] == "invalid"
    assert ada.send("DELETE", "clinic").status_code == 200
    assert bob.put("animals/Dog", f"private {DOG}").status_code == 200


def test_history_diff_and_restore(bob):
    first = bob.read("animals/Pet")["revision"]
    second = bob.put("animals/Pet", "category Pet\r\n  is Animal  \r\n", summary="Why\0").json
    assert (
        bob.put("animals/Pet", "category Pet\n  is Animal").json["revision"] == second["revision"]
    )
    assert bob.read("animals/Pet/diff")["lines"] == [
        {"change": "kept", "text": "category Pet"},
        {"change": "added", "text": "  is Animal"},
    ]
    refused = bob.send("DELETE", "animals/Pet", base=second["revision"])
    assert messages(refused, "breaks") == ["Pet has no page"]
    bob.send("DELETE", "animals/Pet", base=second["revision"], accept=True)
    assert bob.read("animals/Pet")["error"]["code"] == "not-found"
    bob.send("POST", "animals/Pet/restore", revision=first)
    assert bob.read("animals/Pet")["script"] == "category Pet\n"
    assert bob.read(f"animals/Pet?revision={second['revision']}")["script"].endswith("is Animal\n")
    history = bob.read("animals/Pet/history")["changes"]
    assert [change["action"] for change in history] == ["edited", "deleted", "edited", "created"]


def test_back_links_cross_packages_and_reach_wanted_pages(ada):
    links = ada.read("animals/Dog")["back_links"]
    assert [(link["name"], link["is_kind"]) for link in links] == [
        ("betty", True),
        ("SickDog", False),
    ]
    ada.load("package other\ncategory Dog\ncategory Pup\n  is Dog, Youngster")
    assert ada.read("animals/Dog")["back_links"] == links
    wanted = ada.client.get("/wiki/other/Youngster")
    assert (wanted.status_code, 'href="/wiki/other/Pup"' in wanted.text) == (404, True)


def test_the_feed_is_atom_and_holds_text_as_text(bob):
    bob.put("animals/Dog", f'{DOG}  label "<b>\\u0001\x02"', summary="</content>")
    response = bob.client.get("/wiki/-/changes.atom?package=animals")
    assert response.mimetype == "application/atom+xml"
    names = {"": "http://www.w3.org/2005/Atom"}
    feed = ElementTree.fromstring(response.data)
    entries = feed.findall("entry", names)
    assert [entry.findtext("title", None, names) for entry in entries] == [
        "bob edited animals:Dog",
        "ada created the package animals",
    ]
    assert entries[0].findtext("content", None, names).startswith('</content>\n+   label "<b>')
    assert all(node.findtext(t, "", names) for node in (feed, *entries) for t in ("id", "updated"))
    again = bob.client.get(
        response.request.url, headers={"If-None-Match": response.headers["ETag"]}
    )
    assert again.status_code == 304
    assert "<b>" not in bob.client.get("/wiki/animals/Dog").text


def test_every_route_that_writes_needs_an_account_and_a_role(client, bob, agent):
    rules = [r for r in client.application.url_map.iter_rules() if r.endpoint.startswith("wiki.")]
    writing = [(m, r.rule) for r in rules for m in r.methods - {"GET", "HEAD", "OPTIONS"}]
    assert len(writing) > 10
    for method, rule in writing:
        path = rule.replace("<package>", "animals").replace("<name>", "-")
        assert client.open(path, method=method).status_code == 401, rule
        assert client.open(path, method=method, headers=bob.headers).status_code == 403, rule
    assert agent("max", "package-manager").send("DELETE", "clinic").status_code == 403


def test_bad_requests_are_explained(ada):
    def told(response):
        return response.status_code, response.json["error"]["message"]

    for base in ("1", True, -1, 10**30):
        message = f"the request: base must be a whole number, not {base!r}"
        assert told(ada.put("animals/Dog", DOG, base=base)) == (400, message)
    assert told(ada.put("animals/Dog", DOG + "#", base=9999)) == (
        400,
        "animals:Dog has no revision 9999",
    )
    assert "use DELETE" in told(ada.put("animals/Dog", " "))[1]
    assert "this is the page of Cat" in told(ada.put("animals/Cat", DOG))[1]
    assert "there is no package nowhere" in told(ada.put("nowhere/Dog", DOG))[1]
    assert "there is no package a " in told(ada.put("a.b/-", "package a.b"))[1]
    assert told(ada.put("animals/a%00b", DOG))[0] == 404
    assert "already a package animals" in told(ada.load(ANIMALS))[1]
    assert ada.read("clinic/-/check?subject=billy&is=TreatedDog")["question"]["answer"] == "no"
    assert (
        "did you mean billy?" in ada.read("clinic/-/check?subject=bily&is=Dog")["error"]["message"]
    )


def test_a_package_lists_its_pages_by_word_and_sort(ada):
    def listed(query):
        found = ada.read(f"animals?{query}")
        return [(page["name"], page["parents"]) for page in found["pages"]], found["counts"]

    ada.put("animals/Émeu", 'category Émeu\n  description "100% no dog"\n  is Pet, Animal')
    emu, dog = ("Émeu", ["Animal", "Pet"]), ("Dog", ["Carnivore", "Pet"])
    assert listed("q=DOG") == ([dog, emu], {"category": 2})
    assert listed("q=éMEU") == listed("q=%25") == ([emu], {"category": 1})
    everything = {"category": 5, "relation": 1, "individual": 1}
    assert listed("sort=individual") == ([("betty", ["Dog"])], everything)
    assert listed("size=2&page=2") == ([("Carnivore", ["Animal"]), dog], everything)


def test_each_revision_follows_the_last_of_its_own_page(ada):
    ada.put("animals/Dog", DOG + '  label "dog"')
    ada.put("animals/Pet", 'category Pet\n  label "pet"')
    ada.put("animals/Dog", DOG)
    third, second, first = ada.read("animals/Dog/history")["changes"]
    assert [each["previous"] for each in (first, second, third)] == [
        0,
        first["revision"],
        second["revision"],
    ]
