import pytest

from ontologies.common.disk_cache import cached_on_disk


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("SHOEHORN_CACHE", str(tmp_path / "shoehorn"))
    return tmp_path / "shoehorn"


def test_a_result_is_computed_once_for_each_key(folder):
    asked = [(b"a", 1), (b"b", 2), (b"a", 3)]
    assert [cached_on_disk(key, lambda n=n: n) for key, n in asked] == [1, 2, 1]


def test_a_damaged_entry_is_computed_again(folder):
    cached_on_disk(b"a", lambda: "first")
    [entry] = folder.iterdir()
    entry.write_bytes(entry.read_bytes()[:-3])
    assert cached_on_disk(b"a", lambda: "second") == "second"
    assert cached_on_disk(b"a", lambda: "third") == "second"


def test_a_folder_that_others_may_write_to_is_not_read(folder):
    cached_on_disk(b"a", lambda: "first")
    folder.chmod(0o777)
    assert cached_on_disk(b"a", lambda: "second") == "second"


def test_the_folder_does_not_grow_for_ever(folder):
    for n in range(50):
        cached_on_disk(bytes(n), list)
    assert len(list(folder.iterdir())) == 32
