"""The order of an ontology's versions."""

import re

_PART = re.compile(r"(\d+)|([^\W\d_]+)", re.ASCII)
_WORD, _END, _NUMBER = range(3)

VersionKey = tuple[bool, tuple[tuple[int, int, str], ...], str]


def version_key(version: str) -> VersionKey:
    """A sort key that puts the oldest first. No version at all is older than any.

    Runs of digits compare as numbers, and a word marks a release before the one without it.

    >>> sorted(["1.10", "2.0", "", "v1.9.1", "2.0-beta", "1.9"], key=version_key)
    ['', '1.9', 'v1.9.1', '1.10', '2.0-beta', '2.0']
    """
    parts = []
    for digits, word in _PART.findall(re.sub(r"^v(?=\d)", "", version.lower())):
        # By length and then by text, as int() refuses the very long runs that a page may hold.
        amount = digits.lstrip("0")
        parts.append((_WORD, 0, word) if word else (_NUMBER, len(amount), amount))
    return bool(version), (*parts, (_END, 0, "")), version
