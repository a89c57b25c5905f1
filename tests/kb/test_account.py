"""The system user that root's first run adds. A copy of /etc stands in for the machine's own."""

import os
import shutil
import subprocess
import sys

import pytest

WITHOUT_THE_USER = """
cp -a /etc "$0" && mount --bind "$0" /etc && mount -t tmpfs run /run || exit
sed -i /^shoehorn:/d /etc/passwd /etc/shadow /etc/group /etc/gshadow
exec "$@"
"""
FOUR_AT_ONCE = """
import multiprocessing, pathlib, pwd
from kb.database.system_user import account_for

def first_run(_):
    start.wait()
    return account_for(pathlib.Path("/no-database-yet"), pathlib.Path("/")).ids[0]

forking = multiprocessing.get_context("fork")
start = forking.Barrier(4)
with forking.Pool(4) as pool:
    print(*pool.map(first_run, range(4)), pwd.getpwnam("shoehorn").pw_uid)
"""


def can_mount_privately():
    if os.geteuid() != 0 or not shutil.which("unshare"):
        return False
    return subprocess.run(["unshare", "--mount", "true"], check=False).returncode == 0


@pytest.mark.skipif(not can_mount_privately(), reason="it takes root and a mount namespace")
def test_first_runs_at_once_add_one_user(tmp_path):
    private = ["unshare", "--mount", "sh", "-c", WITHOUT_THE_USER, tmp_path / "etc"]
    done = subprocess.run(
        [*private, sys.executable, "-c", FOUR_AT_ONCE], capture_output=True, text=True, check=True
    )
    *used, stored = done.stdout.split()
    assert used == [stored] * 4
    assert done.stderr.count("adding the system user") == 1
