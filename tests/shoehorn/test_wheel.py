"""What is shipped works away from the checkout."""

import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).parents[2]
PACKAGES = ("shoehorn", "search_ui", "expose", "kb", "ontologies")


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    building = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder]
    subprocess.run(building, cwd=CHECKOUT, check=True, capture_output=True)
    [wheel] = folder.glob("shoehorn_search-*.whl")
    zipfile.ZipFile(wheel).extractall(folder / "site")
    return folder / "site"


def files_in(folder):
    found = (path for path in folder.rglob("*") if path.is_file() and path.suffix != ".pyc")
    return {path.relative_to(folder) for path in found}


def test_every_file_is_shipped(installed):
    for package in PACKAGES:
        assert files_in(CHECKOUT / package) <= files_in(installed / package)
    assert files_in(installed / "kb/database/alembic") == files_in(CHECKOUT / "alembic")
    assert not (installed / "alembic").exists()


def test_the_demo_runs_from_the_wheel(installed, tmp_path):
    def run(*args):
        environment = os.environ | {"PYTHONPATH": str(installed)}
        command = [sys.executable, *args]
        done = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=False
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    assert run("-c", "import kb; print(kb.__file__)").startswith(str(installed))
    run("-m", "shoehorn", "demo", "--no-serve")
    answer = run(
        "-m", "shoehorn", "query", "Chair(?x)", "--perspective=university-ont", "--format=json"
    )
    assert json.loads(answer)["rows"]
    assert not (tmp_path / ".shoehorn/postgres/postmaster.pid").exists()
