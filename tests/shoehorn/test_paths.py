"""`shoehorn paths`."""

import csv
import json

import pytest

from tests.support.perspectives import KEY
from tests.support.supply import chain, claims, ladder, tse_web


@pytest.fixture(autouse=True)
def web(database):
    web = tse_web(database)
    steps = chain("cow p1 offal p2 feed p3 cow", "calf p1")
    names = [("cow", "Cattle"), ("calf", "Cattle"), ("p1", "Slaughter\x1b[2J"), ("offal", "Offal")]
    web.publish(claims(steps, [("cow", "Cattle"), ("p2", "Rendering")], names))
    return web


def keys(walk):
    return [KEY + node for node in walk.split()]


def test_json_has_keys_and_the_chosen_perspective_goes_to_stderr(cli):
    expected = {"paths": [keys("cow p1 offal p2 feed")], "truncated": False}
    for source in ("Animal", f"<{KEY}cow>", f"{KEY}cow", "urn:shoe:tse-ont#Cattle"):
        code, out, err = cli("paths", "--from", source, "--via", "Refining", "--format", "json")
        assert (code, json.loads(out), err) == (0, expected, "note: perspective: tse-ont@1.0\n")


def test_swapping_the_relations_reverses_the_paths(cli):
    swapped = ("--input", "hasOutput", "--output", "hasInput", "--perspective", "tse-ont")
    _, out, err = cli(
        "paths", "--from", KEY + "feed", "--to", "Cattle", *swapped, "--format", "json"
    )
    assert (json.loads(out)["paths"], err) == ([keys("feed p2 offal p1 cow")], "")


def test_the_table_has_names_with_keys_where_names_are_shared(cli):
    _, out, err = cli("paths", "--from", "Cattle", "--to", KEY + "offal")
    assert out.splitlines()[2:] == ["1          Cattle -> [Slaughter\\x1b[2J] -> Offal"]
    assert err.endswith("1 path\n")
    assert f"Cattle <{KEY}calf> -> " in cli("paths", "--to", KEY + "offal").out


def test_csv_has_a_row_for_each_path(cli):
    rows = csv.reader(cli("paths", "--from", "Cattle", "--format", "csv").out.splitlines())
    assert list(rows) == [
        ["material1", "process1", "material2", "process2", "material3"],
        [*keys("cow p1 offal"), "", ""],
        keys("cow p1 offal p2 feed"),
    ]


def test_exponentially_many_paths_are_cut_and_it_says_so(cli, web):
    web.publish(claims(ladder(14)))
    asked = ("paths", "--from", KEY + "m0", "--to", KEY + "m14", "--format", "json")
    for limit, count in (((), 10_000), (("--limit", 3), 3), (("--limit", 0), 0)):
        code, out, err = cli(*asked, *limit)
        assert (code, len(json.loads(out)["paths"]), json.loads(out)["truncated"]) == (
            0,
            count,
            True,
        )
        assert "cut short" in err


def test_no_path_is_an_answer_and_an_unknown_name_an_error(cli):
    code, out, err = cli("paths", "--from", "http://nowhere.example/", "--format", "json")
    assert (code, json.loads(out)) == (0, {"paths": [], "truncated": False})
    assert "no process uses <http://nowhere.example/>" in err
    code, out, err = cli("paths", "--from", "Catle")
    assert (code, out) == (1, "")
    assert "did you mean Cattle?" in err
    assert cli("paths", "--limit", "-1").code == 2
