"""SQL that compares dates and intervals, as `ontologies.model.values.precedes` does."""

from ontologies.model import Kind, Operator
from ontologies.model.values import OPEN, QUANTITIES

Fields = tuple[str, str, str]
"""The SQL for a value's kind, text and magnitude."""

_DIMENSIONS = ", ".join(f"'{kind}'" for kind in sorted(QUANTITIES))
_TWO_DAYS = 2 * 86400  # more than a day and the widest zone
NEARBY = (
    f"r.kind = '{Kind.DATE}' AND l.kind = '{Kind.DATE}' "
    f"AND l.magnitude BETWEEN r.magnitude - {_TWO_DAYS} AND r.magnitude + {_TWO_DAYS}",
    f"r.kind = '{Kind.INTERVAL}' AND l.kind = '{Kind.DATE}'",
    f"r.kind IN ('{Kind.DATE}', '{Kind.INTERVAL}') AND l.kind = '{Kind.INTERVAL}'",
    f"l.kind IN ({_DIMENSIONS}) AND l.kind = r.kind AND l.magnitude = r.magnitude",
)
"""The ways in which the index `value_by_magnitude` finds each value `l` that may overlap `r`."""


def time_test(left: Fields, operator: Operator, right: Fields, otherwise: str) -> str:
    """A comparison of two values that may be times. `otherwise` decides if they are not."""
    before, after = _precedes(left, right), _precedes(right, left)
    tests = {
        Operator.LESS: before,
        Operator.LESS_OR_EQUAL: f"NOT {after}",
        Operator.GREATER: after,
        Operator.GREATER_OR_EQUAL: f"NOT {before}",
        Operator.OVERLAPS: f"NOT ({before} OR {after})",
    }
    if operator not in tests:
        return otherwise
    kinds = f"'{Kind.DATE}', '{Kind.INTERVAL}'"
    are_times = f"{left[0]} IN ({kinds}) AND {right[0]} IN ({kinds})"
    return f"CASE WHEN {are_times} THEN {tests[operator]} ELSE {otherwise} END"


def _precedes(earlier: Fields, later: Fields) -> str:
    """Unless both ends are moments, their ISO 8601 texts compare, which start with the local day.

    "~" is greater than all that can follow a year, a month or a day, and an open start is less.
    """
    (kind, text, magnitude), (_, later_text, later_magnitude) = earlier, later
    end, start = f"split_part({text}, '/', -1)", f"split_part({later_text}, '/', 1)"
    zoned = f"{end} || CASE WHEN {end} ~ 'T.*[Z+-]' THEN '' ELSE 'Z' END"
    instant = (
        f"CASE WHEN {kind} = '{Kind.DATE}' THEN {magnitude} "
        f"ELSE extract(epoch FROM ({zoned})::timestamptz) END"
    )
    return (
        f"CASE WHEN strpos({end}, 'T') > 0 AND strpos({start}, 'T') > 0 "
        f"THEN {instant} < {later_magnitude} "
        f"ELSE left(replace({end}, '{OPEN}', ''), 10) || '~' < {start} END"
    )
