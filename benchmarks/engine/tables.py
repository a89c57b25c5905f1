"""The benchmark's results as Markdown."""

import statistics
from collections.abc import Callable, Iterator, Mapping, Sequence

from benchmarks.engine.datalog import Report, Workload

Reports = Mapping[str, Report | None]

OURS = "Shoehorn"


def table(workload: Workload, reports: Reports) -> Iterator[str]:
    """A peer's time is followed by its ratio to ours: above 1, Shoehorn is faster."""
    own = reports[OURS]
    assert own

    def row(label: str, rows: str, seconds_of: Callable[[Report], float | None]) -> str:
        cells = []
        for report in reports.values():
            seconds = seconds_of(report) if report else None
            ratio = (
                f" ({_ratio(seconds / (seconds_of(own) or 1))})"
                if seconds and report is not own
                else ""
            )
            cells.append(
                "unfinished" if report is None else _time(seconds) + ratio if seconds else ""
            )
        return f"| {label} | {rows} | {' | '.join(cells)} |"

    yield f"| | rows | {' | '.join(reports)} |"
    yield "|---|--:|" + "--:|" * len(reports)
    yield row("load, and closure", "", lambda report: report.ready_seconds)
    for name in workload.queries:
        yield row(name, f"{own.queries[name].rows:,}", lambda r: r.queries[name].seconds)  # noqa: B023
    if len(workload.queries) > 2:
        yield row(
            "all queries", "", lambda r: sum(each.seconds or 0 for each in r.queries.values())
        )
        yield row("geometric mean", "", _typical_seconds)
    extras = own.extras
    yield f"\nThe loader peaked at {extras['loader MiB']:.0f} MiB."
    yield f"The first query after the load took {_time(extras['first query'])}."
    if "change and ask" in extras:
        yield f"The database has {extras['bytes a claim']:.0f} bytes a claim."
        yield f"Changing a page and asking Q1 took {_time(extras['change and ask'])}."
        if nemo := reports.get("Nemo"):
            ratio = _ratio(nemo.ready_seconds / extras["change and ask"])
            yield f"Nemo's rerun takes {ratio} as long."


def growth(small: Report, large: Report) -> str:
    ratios = [f"load {_ratio(large.ready_seconds / small.ready_seconds)}"]
    for name in small.queries:
        then, now = (report.queries[name].seconds or 1 for report in (small, large))
        ratios.append(f"{name} {_ratio(now / then)}")
    return f"On the larger store, Shoehorn takes: {', '.join(ratios)}."


def loads(workload: Workload, pairs: Sequence[tuple[float, float]]) -> str:
    """Each pair is our seconds and Nemo's."""
    each = ", ".join(f"{_time(own)} against {_time(nemo)}" for own, nemo in pairs)
    ratio = _ratio(statistics.median(own / nemo for own, nemo in pairs))
    return f"Loading {workload.count:,} triples takes {ratio} Nemo's load and closure: {each}."


def _typical_seconds(report: Report) -> float | None:
    """The geometric mean of the queries' times, which no single slow query decides."""
    times = [each.seconds for each in report.queries.values() if each.seconds]
    return statistics.geometric_mean(times) if len(times) == len(report.queries) else None


def _time(seconds: float) -> str:
    return f"{seconds:.1f} s" if seconds >= 1 else f"{seconds * 1000:.3g} ms"


def _ratio(ratio: float) -> str:
    return f"{ratio:,.0f}×" if ratio >= 10 else f"{ratio:.2g}×"
