"""The benchmark's results as Markdown."""

import sys
from collections.abc import Callable, Iterator, Mapping, Sequence

from benchmarks.engine.datalog import Report, Workload

Reports = Mapping[str, Report | None]

OURS = "Shoehorn"


def table(workload: Workload, reports: Reports) -> Iterator[str]:
    """A peer's time is followed by its ratio to ours: above 1, Shoehorn is faster."""
    own = reports[OURS]
    if own is None:
        sys.exit(f"Shoehorn did not finish {workload.name}")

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
    extras = own.extras
    yield f"\nThe loader peaked at {extras['loader MiB']:.0f} MiB."
    yield f"The first query after the load took {_time(extras['first query'])}."
    if "change and ask" in extras:
        yield f"The database has {extras['bytes a claim']:.0f} bytes a claim."
        yield f"Changing a page and asking Q1 took {_time(extras['change and ask'])}."
        if nemo := reports.get("Nemo"):
            ratio = _ratio(nemo.ready_seconds / extras["change and ask"])
            yield f"Nemo's rerun takes {ratio} as long."


def show_growth(small: Reports, large: Reports, names: Sequence[str] = ()) -> None:
    before, after = small[OURS], large[OURS]
    if before and after:
        growth = []
        for name in names or before.queries:
            then, now = (report.queries[name].seconds or 1 for report in (before, after))
            growth.append(f"{name} {_ratio(now / then)}")
        load = _ratio(after.ready_seconds / before.ready_seconds)
        print(
            f"\nOn the larger store, Shoehorn takes: load {load}, {', '.join(growth)}.", flush=True
        )


def _time(seconds: float) -> str:
    return f"{seconds:.1f} s" if seconds >= 1 else f"{seconds * 1000:.3g} ms"


def _ratio(ratio: float) -> str:
    return f"{ratio:,.0f}×" if ratio >= 10 else f"{ratio:.2g}×"
