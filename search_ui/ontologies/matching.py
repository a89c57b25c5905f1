"""Finding terms by the words in their names, labels and descriptions."""

import re

_SEPARATORS = re.compile(r"[\s_-]+")


def closeness(wanted: str, name: str, label: str = "", description: str = "") -> int | None:
    """Lower is closer, and None is no match. Case and the gaps between words do not count.

    >>> [closeness("head of", name) for name in ("headOf", "head_office", "deputyHeadOf", "chair")]
    [0, 1, 2, None]
    >>> closeness("department head", "Chair", description="The head of a department.")
    3
    """
    part, names = _squeezed(wanted), (_squeezed(name), _squeezed(label))
    if part in names:
        return 0
    if any(each.startswith(part) for each in names):
        return 1
    if any(part in each for each in names):
        return 2
    prose = f"{name} {label} {description}".casefold()
    return 3 if all(word in prose for word in wanted.casefold().split()) else None


def _squeezed(text: str) -> str:
    return _SEPARATORS.sub("", text).casefold()
