import pytest

from kb import accounts
from tests.support.accounts import bearer, cheap_hashes  # noqa: F401
from tests.support.wiki import ANIMALS, CLINIC


class Agent:
    """Somebody who uses the wiki's API with a token."""

    def __init__(self, app, headers):
        self.client, self.headers = app.test_client(), headers

    def send(self, method, path, **body):
        return self.client.open(f"/api/wiki/{path}", method=method, json=body, headers=self.headers)

    def read(self, path):
        return self.client.get(f"/api/wiki/{path}").json

    def put(self, path, script, **body):
        """On top of the current revision, unless a base is given."""
        body.setdefault("base", self.read(path).get("revision", 0))
        return self.send("PUT", path, script=script, **body)

    def load(self, content, **parameters):
        options = {"data": content, "headers": self.headers, "query_string": parameters}
        return self.client.post("/api/wiki/-/import", **options)


@pytest.fixture
def agent(client, database):
    return lambda name, role: Agent(
        client.application, bearer(database, name, accounts.AccountRole(role))
    )


@pytest.fixture
def ada(agent):
    return agent("ada", "administrator")


@pytest.fixture
def bob(agent):
    return agent("bob", "editor")


@pytest.fixture
def dogs(ada):
    """The paper's two packages."""
    assert ada.load(ANIMALS + CLINIC).json["packages"] == ["animals", "clinic"]
