import subprocess
import sys
from pathlib import Path


def test_no_answer_is_torn_or_fails_during_recrawls():
    command = [
        sys.executable,
        "-m",
        "benchmarks.concurrency",
        "--seconds=6",
        "--pages=60",
        "--clients=8",
    ]
    done = subprocess.run(
        command, cwd=Path(__file__).parents[2], capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert "'whole'" in done.stdout
