"""Accounts: who may write, and how they prove it.

Nothing here waits behind a crawl, and finding out who holds a session or a token only reads.
"""

import hashlib
import math
import re
import secrets
import unicodedata
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import StrEnum
from functools import cache
from typing import Any, NamedTuple

from werkzeug.security import check_password_hash, generate_password_hash

from kb.database import Connection, Database, scalar
from ontologies.common.problems import ShoehornError

SESSION_LIFE = timedelta(days=14)
THROTTLE_WINDOW = timedelta(minutes=15)
SHORTEST_PASSWORD = 8

_LONGEST_PASSWORD = 1024
_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9._@-]{0,63}")
_TOKEN_PREFIX = "shoehorn_"
# The tightest limit is on one name from one address, so that a stranger's guesses do not lock
# the owner out. The others stop guesses that are spread over names or over addresses.
_MOST_FAILURES = {
    "name = %(name)s AND address = %(address)s": 5,
    "address = %(address)s": 50,
    "name = %(name)s": 100,
}


class Role(StrEnum):
    """Each may do all that those before it may."""

    EDITOR = "editor"
    PACKAGE_MANAGER = "package-manager"
    ADMINISTRATOR = "administrator"

    @property
    def words(self) -> str:
        return self.replace("-", " ")


@dataclass(frozen=True, slots=True)
class Account:
    id: int
    name: str
    role: Role
    created: datetime

    def may(self, role: Role) -> bool:
        return list(Role).index(self.role) >= list(Role).index(role)


class Token(NamedTuple):
    label: str
    created: datetime


class WrongPassword(ShoehornError):
    """Or no such name: the two look alike from outside."""


class Throttled(ShoehornError):
    def __init__(self, wait: timedelta) -> None:
        self.seconds = math.ceil(wait.total_seconds())
        minutes = math.ceil(self.seconds / 60)
        super().__init__(
            f"too many failed log-ins: try again in {minutes} minute{'s' * (minutes > 1)}"
        )


def add_account(database: Database, name: str, password: str, role: Role) -> Account:
    check_name(name)
    hashed = _hashed(password)
    with database.writing(in_turn=False) as connection:
        added = connection.execute(
            """
            INSERT INTO account (name, role, password_hash) VALUES (%s, %s, %s)
            ON CONFLICT DO NOTHING
            """,
            [name, role.value, hashed],
        )
        if not added.rowcount:
            raise ShoehornError(f"there is already an account called {name}")
        return account_named(connection, name)


def check_name(name: str) -> None:
    if not _NAME.fullmatch(name):
        raise ShoehornError(
            f"{name[:80]!r} cannot be an account's name: use up to 64 ASCII letters, digits and "
            ". _ @ -, starting with a letter or a digit"
        )


def set_password(database: Database, account: Account, password: str) -> None:
    """Ends the account's sessions. Its tokens stay."""
    hashed = _hashed(password)
    with database.writing(in_turn=False) as connection:
        connection.execute(
            "UPDATE account SET password_hash = %s WHERE id = %s", [hashed, account.id]
        )
        connection.execute("DELETE FROM account_session WHERE account = %s", [account.id])
        connection.execute(
            "DELETE FROM login_attempt WHERE name = %s", [_digest(account.name.lower())]
        )


def set_role(database: Database, account: Account, role: Role) -> None:
    with database.writing(in_turn=False) as connection:
        connection.execute("UPDATE account SET role = %s WHERE id = %s", [role.value, account.id])


def remove_account(database: Database, account: Account) -> None:
    """With its sessions, tokens and locks. What it wrote stays, under its name."""
    with database.writing(in_turn=False) as connection:
        connection.execute("DELETE FROM account WHERE id = %s", [account.id])


def accounts(connection: Connection) -> list[Account]:
    return _select(connection, "true")


def any_account(connection: Connection) -> bool:
    return bool(scalar(connection, "SELECT EXISTS (SELECT FROM account)"))


def find_account(connection: Connection, name: str) -> Account | None:
    """Names are compared in any case."""
    found = _select(connection, "lower(name) = lower(%s)", name) if _NAME.fullmatch(name) else []
    return next(iter(found), None)


def account_named(connection: Connection, name: str) -> Account:
    if account := find_account(connection, name):
        return account
    raise ShoehornError(f"there is no account called {name[:80]!r}")


def authenticate(database: Database, name: str, password: str, address: str) -> Account:
    """The account, if the password is its own. Raises WrongPassword or Throttled."""
    attempt = {"name": _digest(name.lower()), "address": address}
    with database.writing(in_turn=False) as connection:
        _count_attempt(connection, attempt)
        account = find_account(connection, name)
        hashed = account and scalar(
            connection, "SELECT password_hash FROM account WHERE id = %s", [account.id]
        )
    # An unknown name costs a hash too, or the time taken would tell which names exist.
    right = check_password_hash(hashed or _decoy(), _normal(password))
    if not (account and right):
        raise WrongPassword("the name or the password is wrong")
    with database.writing(in_turn=False) as connection:
        connection.execute(
            "DELETE FROM login_attempt WHERE name = %(name)s AND address = %(address)s", attempt
        )
    return account


def open_session(database: Database, account: Account) -> str:
    """The secret for a browser's cookie."""
    secret = secrets.token_urlsafe(32)
    with database.writing(in_turn=False) as connection:
        connection.execute("DELETE FROM account_session WHERE expires < now()")
        connection.execute(
            "INSERT INTO account_session VALUES (%s, %s, now() + %s)",
            [_digest(secret), account.id, SESSION_LIFE],
        )
    return secret


def close_session(database: Database, secret: str) -> None:
    with database.writing(in_turn=False) as connection:
        connection.execute("DELETE FROM account_session WHERE digest = %s", [_digest(secret)])


def session_holder(connection: Connection, secret: str) -> Account | None:
    held = "id = (SELECT account FROM account_session WHERE digest = %s AND expires > now())"
    return next(iter(_select(connection, held, _digest(secret))), None)


def issue_token(database: Database, account: Account, label: str) -> str:
    """The secret for an agent, which cannot be shown again."""
    if not (0 < len(label) <= 64 and label.isprintable()):
        raise ShoehornError("a token's label is 1 to 64 printable characters")
    secret = _TOKEN_PREFIX + secrets.token_urlsafe(32)
    with database.writing(in_turn=False) as connection:
        added = connection.execute(
            "INSERT INTO account_token VALUES (%s, %s, %s) ON CONFLICT DO NOTHING",
            [_digest(secret), account.id, label],
        )
        if not added.rowcount:
            raise ShoehornError(
                f"{account.name} already has a token labelled {label!r}: "
                "revoke it, or choose another label"
            )
    return secret


def revoke_token(database: Database, account: Account, label: str) -> None:
    with database.writing(in_turn=False) as connection:
        if label not in (token.label for token in tokens(connection, account)):
            raise ShoehornError(f"{account.name} has no token labelled {label[:80]!r}")
        connection.execute(
            "DELETE FROM account_token WHERE account = %s AND label = %s", [account.id, label]
        )


def tokens(connection: Connection, account: Account) -> list[Token]:
    rows = connection.execute(
        "SELECT label, created FROM account_token WHERE account = %s ORDER BY label", [account.id]
    )
    return [Token(*row) for row in rows]


def token_holder(connection: Connection, secret: str) -> Account | None:
    held = "id = (SELECT account FROM account_token WHERE digest = %s)"
    return next(iter(_select(connection, held, _digest(secret))), None)


def _select(connection: Connection, condition: str, *params: Any) -> list[Account]:
    rows = connection.execute(
        f"SELECT id, name, role, created FROM account WHERE {condition} ORDER BY lower(name)",
        params,
    )
    return [Account(id, name, Role(role), created) for id, name, role, created in rows]


def _count_attempt(connection: Connection, attempt: dict[str, Any]) -> None:
    """An attempt counts as failed until it succeeds, so guessing in parallel gains nothing."""
    connection.execute("LOCK TABLE login_attempt IN EXCLUSIVE MODE")
    connection.execute("DELETE FROM login_attempt WHERE made <= now() - %s", [THROTTLE_WINDOW])
    for condition, most in _MOST_FAILURES.items():
        age = scalar(
            connection,
            f"""
            SELECT clock_timestamp() - made FROM login_attempt WHERE {condition}
            ORDER BY made DESC OFFSET {most - 1} LIMIT 1
            """,
            attempt,
        )
        if age is not None:
            raise Throttled(max(THROTTLE_WINDOW - age, timedelta(seconds=1)))
    connection.execute("INSERT INTO login_attempt VALUES (%(name)s, %(address)s)", attempt)


def _hashed(password: str) -> str:
    if not SHORTEST_PASSWORD <= len(password) <= _LONGEST_PASSWORD:
        raise ShoehornError(
            f"a password has at least {SHORTEST_PASSWORD} characters, "
            f"and at most {_LONGEST_PASSWORD:,}"
        )
    return generate_password_hash(_normal(password), method="scrypt")


def _normal(password: str) -> str:
    """A terminal and a browser may compose the same accented letter differently."""
    return unicodedata.normalize("NFKC", password).encode(errors="replace").decode()


@cache
def _decoy() -> str:
    return _hashed(secrets.token_urlsafe())


def _digest(secret: str) -> bytes:
    return hashlib.sha256(secret.encode(errors="replace")).digest()
