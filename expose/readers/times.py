"""The datatype of a <time> element, which Microdata and RDFa both take from its shape."""

import re

from ontologies.literals import XSD

_ZONE = r"(?:Z|[+-]\d\d:?\d\d)?"
_TIME = rf"\d\d:\d\d(?::\d\d(?:\.\d+)?)?{_ZONE}"
_SHAPES = re.compile(
    rf"""(?P<dateTime>-?\d{{4,}}-\d\d-\d\dT{_TIME})
    |(?P<date>-?\d{{4,}}-\d\d-\d\d{_ZONE})
    |(?P<time>{_TIME})
    |(?P<gYearMonth>-?\d{{4,}}-\d\d)
    |(?P<gYear>-?\d{{4,}})
    |(?P<duration>-?P(?=.*\d)(?:\d+Y)?(?:\d+M)?(?:\d+D)?(?:T(?:\d+H)?(?:\d+M)?(?:[\d.]+S)?)?)""",
    re.VERBOSE | re.ASCII,
)


def datatype_of_time(text: str) -> str:
    """
    >>> datatype_of_time("2020-03").removeprefix(XSD), datatype_of_time("at noon")
    ('gYearMonth', '')
    """
    shape = _SHAPES.fullmatch(text)
    return f"{XSD}{shape.lastgroup}" if shape else ""
