"""The progress of the crawls that `serve --crawl` runs, as a notice that keeps itself current."""

from typing import TYPE_CHECKING, Any

from flask import Flask, Response

from search_ui.shell import blueprint_for, route_with_json
from search_ui.shell.responses import respond

if TYPE_CHECKING:
    from expose.scheduling import CrawlProgress, CrawlSchedule


def install(app: Flask, schedule: "CrawlSchedule") -> None:
    """Add /progress, and `crawl_progress()` for the templates."""
    blueprint = blueprint_for("progress", __name__)

    @route_with_json(blueprint, "/progress")
    def show() -> Response:
        facts = {"crawl": _facts(schedule.progress)}
        return respond("progress/notice.html", facts, found_claims=schedule.found_claims)

    app.add_template_global(lambda: _facts(schedule.progress), "crawl_progress")
    app.register_blueprint(blueprint)


def _facts(progress: "CrawlProgress") -> dict[str, Any]:
    return {
        "running": progress.next_crawl is None,
        "pages": progress.summary.pages,
        "queued": progress.summary.queued,
        "claims": progress.summary.claims,
        "problems": progress.summary.problems.total(),
        "failure": progress.failure,
        "next_crawl": progress.next_crawl,
    }
