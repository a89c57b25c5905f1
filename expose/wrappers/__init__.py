"""Running SHOE: wrappers that turn a page's lists and tables into claims.

`settings` goes between TOML and the `model`. `extraction` finds records and their fields in a
page, and `running` makes claims of them. `builder` goes the other way: from an element that
somebody points at to the settings that find it.
"""

from expose.wrappers.model import Wrapper
from expose.wrappers.running import apply_wrappers, run_wrapper
from expose.wrappers.settings import parse_wrapper, read_wrapper

__all__ = ["Wrapper", "apply_wrappers", "parse_wrapper", "read_wrapper", "run_wrapper"]
