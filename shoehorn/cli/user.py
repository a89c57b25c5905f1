"""`shoehorn user`: the accounts that may write through the web interface."""

import getpass
import json
import sys
from enum import StrEnum
from typing import Annotated

import typer

from ontologies.common.problems import ShoehornError
from shoehorn.cli import terminal
from shoehorn.cli.options import DEFAULT_DB, Db, TableOrJson

Name = Annotated[str, typer.Argument(metavar="NAME", help="The account's name.")]


class RoleName(StrEnum):
    """kb.accounts.AccountRole, which cannot be imported here without slowing every command."""

    ADMINISTRATOR = "administrator"
    PACKAGE_MANAGER = "package-manager"
    EDITOR = "editor"


def add(
    name: Name,
    role: Annotated[
        RoleName | None,
        typer.Option(help="Default: administrator for the first account, then editor."),
    ] = None,
    reset: Annotated[
        bool, typer.Option("--reset", help="Give an existing account a new password.")
    ] = False,
    db: Db = DEFAULT_DB,
) -> None:
    """Make an account. Its password is asked for, or read from the first line of stdin."""
    from kb import accounts
    from kb.database import Database

    accounts.check_name(name)
    with Database(db) as database:
        with database.reading() as connection:
            first = not accounts.any_account(connection)
            known = (accounts.account_named if reset else accounts.find_account)(connection, name)
        if known is None:
            chosen = accounts.AccountRole(
                role or (RoleName.ADMINISTRATOR if first else RoleName.EDITOR)
            )
            accounts.add_account(database, name, _password(), chosen)
            terminal.say(f"Added {name} as {chosen.words}.")
        elif reset:
            accounts.set_password(database, known, _password())
            if role:
                accounts.set_role(database, known, accounts.AccountRole(role))
            terminal.say(f"{known.name} has a new password, and is logged out everywhere.")
        else:
            raise ShoehornError(
                f"there is already an account called {known.name} (--reset gives it a new password)"
            )


def list_(format: TableOrJson = "table", db: Db = DEFAULT_DB) -> None:
    """List the accounts, with their roles and the labels of their tokens."""
    from kb import accounts
    from kb.database import Database

    with Database(db) as database, database.reading() as connection:
        found = [
            (a.name, a.role, f"{a.created:%F}", [t.label for t in accounts.tokens(connection, a)])
            for a in accounts.accounts(connection)
        ]
    columns = ("name", "role", "created", "tokens")
    if format == "json":
        terminal.show(json.dumps({"accounts": [dict(zip(columns, r, strict=True)) for r in found]}))
    elif found:
        terminal.show_table(columns, ((*row, ", ".join(labels)) for *row, labels in found))
    else:
        terminal.say("There is no account, so the server is read-only: `shoehorn user add NAME`.")


def remove(name: Name, db: Db = DEFAULT_DB) -> None:
    """Remove an account, with its sessions and tokens. What it wrote stays."""
    from kb import accounts
    from kb.database import Database

    with Database(db) as database:
        with database.reading() as connection:
            account = accounts.account_named(connection, name)
        accounts.remove_account(database, account)
    terminal.say(f"Removed {account.name}.")


def token(
    name: Name,
    label: Annotated[str, typer.Option(help="Tells the account's tokens apart.")] = "agent",
    revoke: Annotated[bool, typer.Option("--revoke", help="End the token instead.")] = False,
    db: Db = DEFAULT_DB,
) -> None:
    """Print a new token, with which a program acts as the account."""
    from kb import accounts
    from kb.database import Database

    with Database(db) as database:
        with database.reading() as connection:
            account = accounts.account_named(connection, name)
        if revoke:
            accounts.revoke_token(database, account, label)
            terminal.say(f"Revoked {account.name}'s token {label!r}.")
        else:
            terminal.show(accounts.issue_token(database, account, label))
            terminal.say("Send it as `Authorization: Bearer TOKEN`. It cannot be shown again.")


def _password() -> str:
    """Ask for a password or read it from stdin. As an argument, others could see it."""
    try:
        if not sys.stdin.isatty():
            return sys.stdin.readline().removeprefix("\ufeff").rstrip("\r\n")
        password = getpass.getpass("Password: ")
        if getpass.getpass("Again: ") != password:
            raise ShoehornError("the two passwords differ")
    except (EOFError, UnicodeDecodeError):
        raise ShoehornError("no password could be read: give it as one line of UTF-8") from None
    return password
