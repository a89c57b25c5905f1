"""Logging in, and the guard on whatever writes.

A view that writes is decorated with `requires(role)`, and its form holds `{{ csrf_field() }}`.
"""

from kb.accounts import AccountRole
from search_ui.accounts.guard import Refused, account, demand, requires, visitor
from search_ui.accounts.views import blueprint

__all__ = ["AccountRole", "Refused", "account", "blueprint", "demand", "requires", "visitor"]
