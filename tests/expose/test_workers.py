"""Worker processes: what crosses between them and their parent, and how they end."""

import os
import shutil
import signal
import subprocess
import sys
from functools import partial
from operator import call
from pathlib import Path
from threading import Lock

import pytest

from expose import workers
from ontologies.common.limits import Limits
from ontologies.common.problems import InputError, ShoehornError
from tests.support.crawling import wait_until

# It has no `__main__` guard, and leaves its worker in native code that never returns.
SCRIPT = """
import functools, os
from expose import workers
from ontologies.common.limits import Limits
print(workers.submit(os.getpid, "", 0, Limits()).result())
endless = workers.submit(functools.partial(sum, range(10**13)), "", 0, Limits())
while not endless.running():
    pass
print(flush=True)
endless.result()
"""


def submit(read):
    return workers.submit(read, "https://a.example/", 0, Limits())


def is_running(process):
    try:
        return Path(f"/proc/{process}/stat").read_text().rpartition(") ")[2][0] != "Z"
    except OSError:
        return False


def test_a_crash_costs_only_the_call_that_caused_it():
    calls = [os.abort if number == 7 else partial(str, number) for number in range(12)]
    futures = list(map(submit, calls))
    with pytest.raises(InputError, match="crashed"):
        futures.pop(7).result()
    assert [future.result() for future in futures] == [str(n) for n in range(12) if n != 7]


def test_a_stream_gives_its_items_until_it_ends_or_crashes(monkeypatch):
    def stream(*calls):
        return workers.stream(partial(map, call, calls), "https://a.example/", 0, Limits())

    reader, *rest = stream(os.getpid, list, int)
    assert (reader != os.getpid(), rest, is_running(reader)) == (True, [[], 0], False)
    items = stream(int, os.abort)
    assert next(items) == 0
    with pytest.raises(InputError, match="crashed"):
        next(items)
    with pytest.raises(ValueError, match="seven"):
        list(stream(int, partial(int, "seven")))
    monkeypatch.setenv("SHOEHORN_WORKERS", "0")
    assert list(stream(os.getpid)) == [os.getpid()]


def test_an_exception_reaches_the_caller():
    with pytest.raises(ValueError, match="seven"):
        submit(partial(int, "seven")).result()


def test_so_does_one_that_is_no_error_such_as_a_panic():
    with pytest.raises(RuntimeError, match="SystemExit"):
        submit(sys.exit).result(60)


def test_what_cannot_be_pickled_is_done_by_the_parent():
    assert submit(os.getpid).result() != os.getpid()
    assert submit(lambda: os.getpid()).result() == os.getpid()
    assert isinstance(submit(Lock).result(), type(Lock()))


def test_workers_can_be_turned_off(monkeypatch):
    monkeypatch.setenv("SHOEHORN_WORKERS", "0")
    assert submit(os.getpid).result() == os.getpid()
    monkeypatch.setenv("SHOEHORN_WORKERS", "many")
    with pytest.raises(ShoehornError, match="SHOEHORN_WORKERS"):
        submit(os.getpid)


@pytest.mark.parametrize("interpreter", ["/no/such/python", shutil.which("false")])
def test_a_program_that_cannot_run_workers_reads_by_itself(interpreter, monkeypatch, caplog):
    monkeypatch.setattr(workers, "_pool", workers._Pool())
    monkeypatch.setattr(sys, "executable", interpreter)
    assert [submit(os.getpid).result(60) for _ in range(3)] == [os.getpid()] * 3
    assert caplog.text.count("without worker processes") == 1


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_no_worker_outlives_its_parent(ending):
    command = [sys.executable, "-c", SCRIPT]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as parent:
        worker = int(parent.stdout.readline())
        parent.stdout.readline()
        assert is_running(worker)
        parent.send_signal(ending)
    wait_until(lambda: not is_running(worker))
