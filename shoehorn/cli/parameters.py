"""Sparing a command the import of pydantic, with which Typer converts every argument.

That import is a sixth of a query's time, and most arguments are plain text or left out.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, Literal, get_args, get_origin, get_type_hints

from typer.core import TyperCommand

CONTEXT_SETTINGS = {"default_map": {"help": False}}
"""Typer converts no flag that is true or false, but its own --help defaults to None."""

_Convert = Callable[[Any, Any], Any]


class Command(TyperCommand):
    """A command that has Typer convert only the arguments that may need it."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        hints = get_type_hints(self.callback)
        for parameter in self.params:
            if parameter.name in hints and not parameter.callback:
                convert = partial(type(parameter).process_value, parameter)
                spared = partial(_converted, convert, hints[parameter.name], parameter.required)
                parameter.process_value = spared  # type: ignore[method-assign]
        return super().parse_args(ctx, args)


def _converted(convert: _Convert, hint: object, required: bool, ctx: Any, value: Any) -> Any:
    is_settled = not required if value is None else _is_plain(value, hint)
    return value if is_settled else convert(ctx, value)


def _is_plain(value: object, hint: object) -> bool:
    """Whether a value is text of the type that is wanted.

    >>> _is_plain("csv", Literal["csv", "json"]), _is_plain("5", int), _is_plain("5", str | None)
    (True, False, True)
    """
    if get_origin(hint) is Literal:
        return value in get_args(hint)
    if hint in (list[str], list[str] | None):
        return isinstance(value, list) and bool(value) and all(_is_plain(v, str) for v in value)
    return hint in (str, str | None) and isinstance(value, str) and value.isprintable()
