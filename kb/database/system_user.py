"""Which account runs the embedded server. PostgreSQL refuses to run as root."""

import fcntl
import logging
import os
import pwd
import shutil
import subprocess
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ontologies.common.problems import ShoehornError

SERVICE_USER = "shoehorn"
_ADDING_LOCK = "/run/shoehorn.lock"

log = logging.getLogger("shoehorn")


@dataclass(frozen=True)
class SystemUser:
    """The user's own account or, for root, the account whose user and group ids are `ids`."""

    ids: tuple[int, int] | None = None
    launcher: tuple[str, ...] = ()

    def start(self, *command: str | Path, **options: Any) -> subprocess.Popen[bytes]:
        if self.ids and not self.launcher:
            options |= {"user": self.ids[0], "group": self.ids[1], "extra_groups": []}
        environment = {name: text for name, text in os.environ.items() if name[:2] != "PG"}
        return subprocess.Popen(
            [*self.launcher, *command],
            cwd="/",
            env=environment,
            stdin=subprocess.DEVNULL,
            start_new_session=True,  # out of reach of the terminal's Ctrl-C
            **options,
        )

    def take(self, folder: Path) -> None:
        """Make a folder this account's alone. Only root's own folders change hands."""
        if self.ids and folder.stat().st_uid == 0:
            for path in (*folder.rglob("*"), folder):
                os.chown(path, *self.ids, follow_symlinks=False)
        folder.chmod(0o700)

    def reaches(self, *folders: Path) -> bool:
        check = 'for folder; do test -x "$folder" || exit 1; done'
        return self.start("sh", "-c", check, "sh", *folders, stderr=subprocess.DEVNULL).wait() == 0


def account_for(data: Path, programs: Path) -> SystemUser:
    """The account that runs the server: the owner of `data`, or for root a system user.

    Root's files often lie below a private folder such as /root. Rather than open that folder to
    every local user, the server's process alone gets the capability to pass through it.
    """
    if os.geteuid() != 0:
        return SystemUser()
    folders = (data.parent, programs)
    if owner := _ordinary_owner(data):
        # The owner decides what the server runs, so it must have no more rights than they have.
        if owner.reaches(*folders):
            return owner
        raise ShoehornError(
            f"the database in {data.parent} belongs to another user, who cannot reach "
            f"{' and '.join(map(str, folders))}. Run the command as that user."
        )
    user = _service_user()
    ids = (user.pw_uid, user.pw_gid)
    accounts = [SystemUser(ids)]
    if setpriv := shutil.which("setpriv"):
        for capability in ("+dac_read_search", "+dac_override"):  # Docker grants only the second
            launcher = (
                *(setpriv, f"--reuid={user.pw_uid}", f"--regid={user.pw_gid}", "--clear-groups"),
                *("--securebits=+no_setuid_fixup", "--no-new-privs"),
                *(f"--inh-caps={capability}", f"--ambient-caps={capability}"),
            )
            accounts.append(SystemUser(ids, launcher))
    for account in accounts:
        if account.reaches(*folders):
            return account
    raise ShoehornError(
        f"PostgreSQL does not run as root, and the user {SERVICE_USER} cannot reach "
        f"{' and '.join(map(str, folders))}. Run as an ordinary user, or install util-linux."
    )


def _ordinary_owner(data: Path) -> SystemUser | None:
    """The owner of an existing data folder, unless that is root or root's system user."""
    if not data.exists() or (status := data.stat()).st_uid == 0:
        return None
    with suppress(KeyError):
        if pwd.getpwuid(status.st_uid).pw_name == SERVICE_USER:
            return None
    return SystemUser((status.st_uid, status.st_gid))


def _service_user() -> pwd.struct_passwd:
    with suppress(KeyError):
        return pwd.getpwnam(SERVICE_USER)
    try:
        # Of two useradd at once, the later replaces the user that the earlier made, under a new id.
        with os.fdopen(os.open(_ADDING_LOCK, os.O_CREAT, 0o600)) as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            with suppress(KeyError):
                return pwd.getpwnam(SERVICE_USER)
            _add_service_user()
            return pwd.getpwnam(SERVICE_USER)
    except (OSError, KeyError):
        raise ShoehornError(
            f"cannot add the system user {SERVICE_USER}. Add it, or run as an ordinary user."
        ) from None


def _add_service_user() -> None:
    log.warning("adding the system user %s, as PostgreSQL does not run as root", SERVICE_USER)
    useradd = shutil.which("useradd") or "/usr/sbin/useradd"
    options = ["--system", "--no-create-home", "--shell=/usr/sbin/nologin"]
    subprocess.run([useradd, *options, SERVICE_USER], capture_output=True, check=False)
