import os
from pathlib import Path

import pytest

os.environ["SHOEHORN_OFFLINE"] = "1"
os.environ.pop("SHOEHORN_DB", None)

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """The folder of public test sets and papers that may lie beside the checkout."""
    if not SHARED.is_dir():
        pytest.skip("the public test sets are not in ../shared")
    return SHARED
