import subprocess
import sys
import time

import pytest

from tests.support.crawling import wait_until

distributed = pytest.importorskip("distributed")


class Dask:
    """A real scheduler and worker processes, all listening on loopback only."""

    def __init__(self, folder):
        self._folder = folder
        self._cluster = distributed.LocalCluster(
            n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0", silence_logs=50
        )
        self.address = self._cluster.scheduler_address
        self.dashboard = f"tcp://127.0.0.1:{self._cluster.scheduler.http_server.port}"
        self.workers = {}

    def keep_two_workers(self):
        self.workers = {name: w for name, w in self.workers.items() if w.poll() is None}
        while len(self.workers) < 2:
            name = f"w{time.monotonic_ns()}"
            options = ["--no-nanny", "--no-dashboard", "--nthreads=1", "--host=127.0.0.1"]
            options += ["--dashboard-address=127.0.0.1:0", f"--local-directory={self._folder}"]
            with (self._folder / f"{name}.log").open("w") as log:
                self.workers[name] = subprocess.Popen(
                    [
                        sys.executable,
                        "-m",
                        "distributed.cli.dask_worker",
                        self.address,
                        *options,
                        f"--name={name}",
                    ],
                    stderr=log,
                    cwd=self._folder,
                )
        wait_until(lambda: {w.name for w in self._states()} == set(self.workers))

    def busy(self):
        return [state.name for state in self._states() if state.processing]

    def kill_a_busy_worker(self):
        worker = self.workers[self.busy()[0]]
        worker.kill()
        worker.wait()

    def logs(self):
        return "".join(path.read_text() for path in self._folder.glob("*.log"))

    def close(self):
        for worker in self.workers.values():
            worker.kill()
            worker.wait()
        self._cluster.close()

    def _states(self):
        return list(self._cluster.scheduler.workers.values())


@pytest.fixture(scope="module")
def dask_cluster(tmp_path_factory):
    cluster = Dask(tmp_path_factory.mktemp("dask"))
    yield cluster
    cluster.close()


@pytest.fixture
def dask(dask_cluster):
    dask_cluster.keep_two_workers()
    return dask_cluster
