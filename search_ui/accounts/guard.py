"""Authentication, authorisation and CSRF protection.

A browser holds one secret in a cookie. It names a session once its owner has logged in, and the
CSRF token is derived from it, so the server needs no key and writes nothing for a reader. A
program sends a token in a header, which no other site can make a browser do.
"""

import hmac
import secrets
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar, cast

from flask import Response, g, request

from kb import accounts
from kb.accounts import Account, AccountRole
from search_ui.shell import engine

COOKIE = "shoehorn_session"

P = ParamSpec("P")
R = TypeVar("R")


class Refused(Exception):
    def __init__(self, status: int, code: str, message: str) -> None:
        super().__init__(message)
        self.status, self.code = status, code
        self.unsent = [text for text in request.form.values() if "\n" in text]
        """The form's long texts, shown again so that an expired session loses no work."""


def requires(role: AccountRole) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """Put this under the route of a view that only `role`, or a higher one, may use."""

    def decorate(view: Callable[P, R]) -> Callable[P, R]:
        @wraps(view)
        def guarded(*args: P.args, **kwargs: P.kwargs) -> R:
            demand(role)
            return view(*args, **kwargs)

        return guarded

    return decorate


def demand(role: AccountRole) -> Account:
    """The visitor's account. Raises Refused unless it has the role and itself sent the request."""
    found = visitor()
    if found is None:
        raise _unknown()
    if request.method not in ("GET", "HEAD") and not by_token():
        check_csrf()
    if not found.may(role):
        message = f"this needs the role {role.words}, and {found.name} has {found.role.words}"
        raise Refused(403, "role-required", message)
    return found


def account() -> Account:
    """The visitor, within a view that `requires` guards."""
    return demand(AccountRole.EDITOR)


def visitor() -> Account | None:
    if "visitor" not in g:
        g.visitor = None
        if by_token() or secret():
            with engine().database.reading() as connection:
                if by_token():
                    g.visitor = accounts.token_holder(connection, _token())
                else:
                    g.visitor = accounts.session_holder(connection, secret())
    return cast(Account | None, g.visitor)


def is_read_only() -> bool:
    with engine().database.reading() as connection:
        return not accounts.any_account(connection)


def by_token() -> bool:
    return bool(_token())


def secret() -> str:
    return str(g.get("new_secret", request.cookies.get(COOKIE, "")))


def replace_secret(new: str) -> None:
    """Set the secret in the browser's cookie. An empty one deletes the cookie."""
    g.new_secret = new


def csrf_token() -> str:
    if not secret():
        replace_secret(secrets.token_urlsafe(32))
    return hmac.digest(secret().encode(), b"csrf", "sha256").hex()


def check_csrf() -> None:
    sent = request.headers.get("X-CSRF-Token") or request.form.get("csrf", "")
    if not hmac.compare_digest(sent.encode(), csrf_token().encode()):
        message = "the form is out of date, or is not from this site: open it again"
        raise Refused(403, "csrf", message)


def finish(response: Response) -> Response:
    if g.get("new_secret"):
        response.set_cookie(
            COOKIE,
            g.new_secret,
            max_age=accounts.SESSION_LIFE,
            secure=_over_tls(),
            httponly=True,
            samesite="Lax",
        )
    elif "new_secret" in g:
        response.delete_cookie(COOKIE)
    if "visitor" in g or "new_secret" in g:
        response.headers.setdefault("Cache-Control", "private, no-cache")
    return response


def _over_tls() -> bool:
    """Whether the browser uses HTTPS. Behind a proxy, only the Origin header shows that."""
    return request.is_secure or request.headers.get("Origin", "").startswith("https://")


def _token() -> str:
    sent = request.authorization
    return sent.token or "" if sent and sent.type == "bearer" else ""


def _unknown() -> Refused:
    if is_read_only():
        message = (
            "this server has no account, so it is read-only: "
            "make one on its machine with `shoehorn user add NAME`"
        )
        return Refused(403, "read-only", message)
    if by_token():
        return Refused(401, "bad-token", "that token is unknown or was revoked")
    message = "this needs an account: log in, or send a token as `Authorization: Bearer TOKEN`"
    return Refused(401, "login-required", message)
