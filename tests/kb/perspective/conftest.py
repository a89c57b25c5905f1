import pytest

from tests.support.perspectives import Web


@pytest.fixture
def web(database):
    return Web(database)
