"""Page locks. They spare editors a conflict; it is revision numbers that make losing one safe."""

from collections.abc import Collection
from datetime import datetime, timedelta
from typing import NamedTuple

from kb.accounts import Account
from kb.database import Connection
from ontologies.common.problems import ShoehornError
from ontologies.wiki.model import PageId

LOCK_LIFE = timedelta(minutes=10)


class PageLock(NamedTuple):
    page: PageId
    holder: str
    expires: datetime


class Locked(ShoehornError):
    def __init__(self, lock: PageLock) -> None:
        until = f"{lock.expires:%H:%M} UTC"
        super().__init__(f"{lock.holder} is editing {lock.page}, and has it locked until {until}")
        self.lock = lock


def live_locks(connection: Connection, pages: Collection[PageId]) -> list[PageLock]:
    rows = connection.execute(
        """
        SELECT package, wiki_lock.name, account.name, expires
        FROM wiki_lock JOIN account ON id = holder WHERE expires > clock_timestamp()
        """
    )
    locks = (PageLock(PageId(package, name), *rest) for package, name, *rest in rows)
    return [lock for lock in locks if lock.page in pages]


def check_unlocked(connection: Connection, pages: Collection[PageId], account: Account) -> None:
    for lock in live_locks(connection, pages):
        if lock.holder != account.name:
            raise Locked(lock)


def take_lock(connection: Connection, page: PageId, account: Account) -> PageLock:
    """Or renew it. Raises Locked."""
    holder, expires = connection.execute(
        """
        INSERT INTO wiki_lock AS held VALUES (%(package)s, %(name)s, %(id)s, now() + %(life)s)
        ON CONFLICT (package, name) DO UPDATE SET
            holder = CASE WHEN held.expires > now() THEN held.holder ELSE excluded.holder END,
            expires = CASE WHEN held.expires > now() AND held.holder <> excluded.holder
                THEN held.expires ELSE excluded.expires END
        RETURNING (SELECT account.name FROM account WHERE id = holder), expires
        """,
        {**page._asdict(), "id": account.id, "life": LOCK_LIFE},
    ).fetchall()[0]
    if holder != account.name:
        raise Locked(PageLock(page, holder, expires))
    return PageLock(page, holder, expires)


def release_lock(connection: Connection, page: PageId, holder: Account | None) -> None:
    """With no holder, whoever has it."""
    connection.execute(
        "DELETE FROM wiki_lock WHERE (package, name) = (%s, %s) AND holder = coalesce(%s, holder)",
        [*page, holder and holder.id],
    )
