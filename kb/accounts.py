"""Accounts, with their passwords, sessions and tokens.

Changes to accounts do not wait for a running crawl. Checking a session or a token only reads.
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

from sqlalchemy import ClauseElement, bindparam, func, select
from sqlalchemy.dialects.postgresql import insert
from werkzeug.security import check_password_hash, generate_password_hash

from kb.database import Connection, Database
from kb.database.statements import execute, first_value
from kb.schema import account as account_table
from kb.schema import account_session, account_token, login_attempt
from ontologies.common.problems import ShoehornError

SESSION_LIFE = timedelta(days=14)
THROTTLE_WINDOW = timedelta(minutes=15)
SHORTEST_PASSWORD = 8

_LONGEST_PASSWORD = 1024
_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9._@-]{0,63}")
_TOKEN_PREFIX = "shoehorn_"
# The tightest limit is on one name from one address, so that a stranger's guesses do not lock
# the owner out. The others stop guesses that are spread over names or over addresses.
_MOST_FAILURES = {("name", "address"): 5, ("address",): 50, ("name",): 100}

# The statements that every request of a logged-in user runs are constants, and so compiled once.
_ACCOUNTS = select(*account_table.c["id", "name", "role", "created"])
_SESSION_HOLDER = _ACCOUNTS.join(account_session).where(
    account_session.c.digest == bindparam("digest"), account_session.c.expires > func.now()
)
_TOKEN_HOLDER = _ACCOUNTS.join(account_token).where(account_token.c.digest == bindparam("digest"))


class AccountRole(StrEnum):
    """What an account may do. Each role includes the ones before it."""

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
    role: AccountRole
    created: datetime

    def may(self, role: AccountRole) -> bool:
        return list(AccountRole).index(self.role) >= list(AccountRole).index(role)


class Token(NamedTuple):
    label: str
    created: datetime


class WrongPassword(ShoehornError):
    """The password is wrong or the name is unknown. The error does not tell which."""


class Throttled(ShoehornError):
    def __init__(self, wait: timedelta) -> None:
        self.seconds = math.ceil(wait.total_seconds())
        minutes = math.ceil(self.seconds / 60)
        super().__init__(
            f"too many failed log-ins: try again in {minutes} minute{'s' * (minutes > 1)}"
        )


def add_account(database: Database, name: str, password: str, role: AccountRole) -> Account:
    check_name(name)
    new = insert(account_table).values(name=name, role=role.value, password_hash=_hashed(password))
    with database.writing(in_turn=False) as connection:
        if not execute(connection, new.on_conflict_do_nothing()).rowcount:
            raise ShoehornError(f"there is already an account called {name}")
        return account_named(connection, name)


def check_name(name: str) -> None:
    if not _NAME.fullmatch(name):
        raise ShoehornError(
            f"{name[:80]!r} cannot be an account's name: use up to 64 ASCII letters, digits and "
            ". _ @ -, starting with a letter or a digit"
        )


def set_password(database: Database, account: Account, password: str) -> None:
    """Change an account's password and end its sessions. Its tokens stay valid."""
    _write(
        database,
        account_table.update().filter_by(id=account.id).values(password_hash=_hashed(password)),
        account_session.delete().filter_by(account=account.id),
        login_attempt.delete().filter_by(name=_digest(account.name.lower())),
    )


def set_role(database: Database, account: Account, role: AccountRole) -> None:
    _write(database, account_table.update().filter_by(id=account.id).values(role=role.value))


def remove_account(database: Database, account: Account) -> None:
    """Delete an account with its sessions, tokens and locks. What it wrote keeps its name."""
    _write(database, account_table.delete().filter_by(id=account.id))


def accounts(connection: Connection) -> list[Account]:
    return _select(connection, _ACCOUNTS.order_by(func.lower(account_table.c.name)))


def any_account(connection: Connection) -> bool:
    return first_value(connection, select(account_table.c.id).limit(1)) is not None


def find_account(connection: Connection, name: str) -> Account | None:
    """The account with this name, ignoring case."""
    named = _ACCOUNTS.where(func.lower(account_table.c.name) == func.lower(name))
    return next(iter(_select(connection, named)), None) if _NAME.fullmatch(name) else None


def account_named(connection: Connection, name: str) -> Account:
    if account := find_account(connection, name):
        return account
    raise ShoehornError(f"there is no account called {name[:80]!r}")


def authenticate(database: Database, name: str, password: str, address: str) -> Account:
    """The named account, if the password is right. Raises WrongPassword or Throttled."""
    attempt = {"name": _digest(name.lower()), "address": address}
    with database.writing(in_turn=False) as connection:
        _count_attempt(connection, attempt)
        account = find_account(connection, name)
        hashes = select(account_table.c.password_hash)
        hashed = first_value(connection, hashes.filter_by(id=account.id)) if account else None
    # An unknown name costs a hash too, or the time taken would tell which names exist.
    right = check_password_hash(hashed or _decoy(), _normal(password))
    if not (account and right):
        raise WrongPassword("the name or the password is wrong")
    _write(database, login_attempt.delete().filter_by(**attempt))
    return account


def open_session(database: Database, account: Account) -> str:
    """Start a session, and return the secret for the browser's cookie."""
    secret = secrets.token_urlsafe(32)
    expired = account_session.delete().where(account_session.c.expires < func.now())
    row = {"digest": _digest(secret), "account": account.id, "expires": func.now() + SESSION_LIFE}
    _write(database, expired, insert(account_session).values(row))
    return secret


def close_session(database: Database, secret: str) -> None:
    _write(database, account_session.delete().filter_by(digest=_digest(secret)))


def session_holder(connection: Connection, secret: str) -> Account | None:
    return next(iter(_select(connection, _SESSION_HOLDER, digest=_digest(secret))), None)


def issue_token(database: Database, account: Account, label: str) -> str:
    """Make a token for a program. Only its digest is stored, so it cannot be shown again."""
    if not (0 < len(label) <= 64 and label.isprintable()):
        raise ShoehornError("a token's label is 1 to 64 printable characters")
    secret = _TOKEN_PREFIX + secrets.token_urlsafe(32)
    new = insert(account_token).values(digest=_digest(secret), account=account.id, label=label)
    if not _write(database, new.on_conflict_do_nothing()):
        raise ShoehornError(
            f"{account.name} already has a token labelled {label!r}: "
            "revoke it, or choose another label"
        )
    return secret


def revoke_token(database: Database, account: Account, label: str) -> None:
    revoke = account_token.delete().filter_by(account=account.id, label=label)
    if not (label.isprintable() and _write(database, revoke)):
        raise ShoehornError(f"{account.name} has no token labelled {label[:80]!r}")


def tokens(connection: Connection, account: Account) -> list[Token]:
    owned = select(*account_token.c["label", "created"]).filter_by(account=account.id)
    return [Token(*row) for row in execute(connection, owned.order_by("label"))]


def token_holder(connection: Connection, secret: str) -> Account | None:
    return next(iter(_select(connection, _TOKEN_HOLDER, digest=_digest(secret))), None)


def _select(connection: Connection, statement: ClauseElement, **params: Any) -> list[Account]:
    rows = execute(connection, statement, **params)
    return [Account(id, name, AccountRole(role), created) for id, name, role, created in rows]


def _write(database: Database, *statements: ClauseElement) -> int:
    """Run statements in one transaction, and return the number of rows that they changed."""
    with database.writing(in_turn=False) as connection:
        return sum(execute(connection, statement).rowcount for statement in statements)


def _count_attempt(connection: Connection, attempt: dict[str, Any]) -> None:
    """An attempt counts as failed until it succeeds, so guessing in parallel gains nothing."""
    connection.execute("LOCK TABLE login_attempt IN EXCLUSIVE MODE")
    made = login_attempt.c.made
    execute(connection, login_attempt.delete().where(made <= func.now() - THROTTLE_WINDOW))
    ages = select(func.clock_timestamp() - made).order_by(made.desc())
    for columns, most in _MOST_FAILURES.items():
        alike = ages.where(*(login_attempt.c[column] == attempt[column] for column in columns))
        if (age := first_value(connection, alike.offset(most - 1).limit(1))) is not None:
            raise Throttled(max(THROTTLE_WINDOW - age, timedelta(seconds=1)))
    execute(connection, insert(login_attempt).values(attempt))


def _hashed(password: str) -> str:
    if not SHORTEST_PASSWORD <= len(password) <= _LONGEST_PASSWORD:
        raise ShoehornError(
            f"a password has at least {SHORTEST_PASSWORD} characters, "
            f"and at most {_LONGEST_PASSWORD:,}"
        )
    return generate_password_hash(_normal(password), method="scrypt")


def _normal(password: str) -> str:
    """Normalise a password, since a terminal and a browser may compose accents differently."""
    return unicodedata.normalize("NFKC", password).encode(errors="replace").decode()


@cache
def _decoy() -> str:
    return _hashed(secrets.token_urlsafe())


def _digest(secret: str) -> bytes:
    return hashlib.sha256(secret.encode(errors="replace")).digest()
