import pytest

import shoehorn
from ontologies.common.problems import ShoehornError


def test_turtle_may_start_with_a_relative_iri(db_url, tmp_path):
    (tmp_path / "a.ttl").write_text("<ann> <urn:v#knows> <../bob> .")
    with shoehorn.open(db_url) as kb:
        with pytest.raises(ShoehornError, match="absolute URL"):
            kb.load(tmp_path, base="people/")
        kb.load(tmp_path, base="http://site.example/people/")
        rows = kb.query("knows(?x, ?y)").rows
    assert rows == [("http://site.example/people/ann", "http://site.example/bob")]
