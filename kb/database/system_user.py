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
    """The user's own account, or for root a system user that runs nothing else."""

    user: pwd.struct_passwd | None = None
    launcher: tuple[str, ...] = ()

    def start(self, *command: str | Path, **options: Any) -> subprocess.Popen[bytes]:
        if self.user and not self.launcher:
            options |= {"user": self.user.pw_uid, "group": self.user.pw_gid, "extra_groups": []}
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
        """Make a folder this account's alone."""
        if self.user and folder.stat().st_uid != self.user.pw_uid:
            for path in (*folder.rglob("*"), folder):
                os.chown(path, self.user.pw_uid, self.user.pw_gid, follow_symlinks=False)
        folder.chmod(0o700)

    def reaches(self, *folders: Path) -> bool:
        check = 'for folder; do test -x "$folder" || exit 1; done'
        return self.start("sh", "-c", check, "sh", *folders, stderr=subprocess.DEVNULL).wait() == 0


def account_for(*folders: Path) -> SystemUser:
    """An account that may run the server, and can reach these folders.

    Root's files often lie below a private folder such as /root. Rather than open that folder to
    every local user, the server's process alone gets the capability to pass through it.
    """
    if os.geteuid() != 0:
        return SystemUser()
    user = _service_user()
    accounts = [SystemUser(user)]
    if setpriv := shutil.which("setpriv"):
        for capability in ("+dac_read_search", "+dac_override"):  # Docker grants only the second
            launcher = (
                *(setpriv, f"--reuid={user.pw_uid}", f"--regid={user.pw_gid}", "--clear-groups"),
                *("--securebits=+no_setuid_fixup", "--no-new-privs"),
                *(f"--inh-caps={capability}", f"--ambient-caps={capability}"),
            )
            accounts.append(SystemUser(user, launcher))
    for account in accounts:
        if account.reaches(*folders):
            return account
    raise ShoehornError(
        f"PostgreSQL does not run as root, and the user {SERVICE_USER} cannot reach "
        f"{' and '.join(map(str, folders))}. Run as an ordinary user, or install util-linux."
    )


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
