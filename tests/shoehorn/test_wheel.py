"""What is shipped works away from the checkout."""

import json
import os
import re
import subprocess
import sys
import venv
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


PROGRAM = """
import shoehorn

with shoehorn.open() as kb:
    line: int | None = kb.load("pages").problems[0].line
    name: str = kb.search("soup").hits[0].name
    page: str = kb.audit().findings[0].page
    value: bytes = kb.query("name(?x, ?n)").rows[0][0]
    kb.query("name(?x, ?n)", site="a.example")
error: Exception = shoehorn.ShoehornError("failed")
shoehorn.opne()
"""


def test_a_users_type_checker_sees_the_types(installed, tmp_path):
    """Installed packages count only if they have a py.typed. The program has three mistakes."""
    venv.create(tmp_path / "venv")
    [packages] = tmp_path.glob("venv/lib/*/site-packages")
    (packages / "shoehorn.pth").write_text(str(installed))
    checking = ["--strict", "--disallow-any-expr", "--python-executable=venv/bin/python"]
    done = subprocess.run(
        [sys.executable, "-m", "mypy", *checking, "-c", PROGRAM],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": ""},
        capture_output=True,
        text=True,
    )
    errors = re.findall(r":(\d+): error: .*\[(.*)]", done.stdout)
    assert errors == [("8", "assignment"), ("9", "call-arg"), ("11", "attr-defined")], done.stdout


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
