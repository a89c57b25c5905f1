"""Running SHOE: wrappers that turn a page's lists and tables into claims.

`reading` and `writing` go between TOML and the `model`. `extraction` finds records and their
fields in a page, and `running` makes claims of them. `suggesting` goes the other way: from an
element that somebody points at to the settings that find it.
"""

from expose.wrappers.model import ClaimTemplate, Field, Record, Wrapper
from expose.wrappers.reading import layout_from, parse_wrapper, read_wrapper, wrapper_from
from expose.wrappers.running import WrapperResult, apply_wrappers, run_wrapper
from expose.wrappers.writing import settings_of, write_wrapper

__all__ = [
    "ClaimTemplate",
    "Field",
    "Record",
    "Wrapper",
    "WrapperResult",
    "apply_wrappers",
    "layout_from",
    "parse_wrapper",
    "read_wrapper",
    "run_wrapper",
    "settings_of",
    "wrapper_from",
    "write_wrapper",
]
