"""Page locks, which spare editors a conflict. Revision numbers keep a save safe without one."""

from collections.abc import Collection
from datetime import datetime, timedelta
from typing import NamedTuple

from sqlalchemy import delete, func, select
from sqlalchemy.dialects.postgresql import insert

from kb import schema
from kb.accounts import Account
from kb.database import Connection
from kb.database.statements import execute
from kb.schema import wiki_lock
from kb.wiki.pages import is_page
from ontologies.common.problems import ShoehornError
from ontologies.wiki.model import PageId

LOCK_LIFE = timedelta(minutes=10)

_LOCK = wiki_lock.c
_LOCKS = select(_LOCK.package, _LOCK.name, schema.account.c.name, _LOCK.expires).join(
    schema.account
)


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
    rows = execute(connection, _LOCKS.where(_LOCK.expires > func.clock_timestamp()))
    locks = (PageLock(PageId(package, name), *rest) for package, name, *rest in rows)
    return [lock for lock in locks if lock.page in pages]


def check_unlocked(connection: Connection, pages: Collection[PageId], account: Account) -> None:
    for lock in live_locks(connection, pages):
        if lock.holder != account.name:
            raise Locked(lock)


def take_lock(connection: Connection, page: PageId, account: Account) -> PageLock:
    """Take or renew the lock of a page. Raises Locked if another account holds it."""
    held = {"holder": account.id, "expires": func.now() + LOCK_LIFE}
    is_free = (_LOCK.expires <= func.now()) | (_LOCK.holder == account.id)
    upsert = insert(wiki_lock).values(**page._asdict(), **held)
    # Where it is not free, the row is still locked, so the next statement is sure to find it.
    upsert = upsert.on_conflict_do_update(wiki_lock.primary_key, set_=held, where=is_free)
    execute(connection, upsert)
    [(_, _, holder, expires)] = execute(connection, _LOCKS.where(is_page(wiki_lock, page)))
    if holder != account.name:
        raise Locked(PageLock(page, holder, expires))
    return PageLock(page, holder, expires)


def release_lock(connection: Connection, page: PageId, holder: Account | None) -> None:
    """Release the lock of a page if `holder` has it. With None, release it whoever has it."""
    release = delete(wiki_lock).where(is_page(wiki_lock, page))
    execute(connection, release.where(_LOCK.holder == holder.id) if holder else release)
