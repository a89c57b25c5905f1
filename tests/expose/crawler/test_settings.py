from scrapy.crawler import Crawler

from expose.crawler import runs
from expose.crawler.settings import SETTINGS
from tests.support.crawling import crawl, person
from tests.support.web import Server


def test_scrapy_runs_with_our_components_and_none_of_its_own(database, monkeypatch):
    crawlers = []

    def remembered(*args):
        crawlers.append(Crawler(*args))
        return crawlers[-1]

    monkeypatch.setattr(runs, "Crawler", remembered)
    with Server({"/": person("Ann")}) as site:
        assert crawl(database, site.url()).summary.pages == 1
    (crawler,) = crawlers

    def enabled(manager):
        return [type(component).__name__ for component in manager.middlewares]

    assert enabled(crawler.extensions) == []
    assert enabled(crawler.engine.scraper.spidermw) == []
    assert enabled(crawler.engine.scraper.itemproc) == []
    assert enabled(crawler.engine.downloader.middleware) == ["RobotsMiddleware", "RetryMiddleware"]
    handlers = crawler.settings.getwithbase("DOWNLOAD_HANDLERS")
    assert {scheme: each.__name__ for scheme, each in handlers.items() if each} == {
        "http": "GuardedHandler",
        "https": "GuardedHandler",
    }


def test_no_base_setting_is_changed():
    assert [name for name in SETTINGS if name.endswith("_BASE")] == []
