"""Logging in, and the guard on whatever writes.

A view that writes is decorated with `requires(role)`, and its form holds `{{ csrf_field() }}`.
"""

from kb.accounts import Role
from search_ui.accounts import administration, profile, sessions
from search_ui.accounts.blueprint import blueprint
from search_ui.accounts.guard import Refused, account, demand, requires, visitor

__all__ = [
    "Refused",
    "Role",
    "account",
    "administration",
    "blueprint",
    "demand",
    "profile",
    "requires",
    "sessions",
    "visitor",
]  # fmt: skip
