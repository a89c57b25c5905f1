"""From an empty store to an answer, by the wiki, the annotator, a crawl and search."""

from playwright.sync_api import expect

from tests.support.accounts import bearer, cheap_hashes, log_in_browser  # noqa: F401
from tests.support.authoring import download, pick
from tests.support.crawling import crawl
from tests.support.web import Server

REX = (
    "<!DOCTYPE html>\n<title>Our dog</title>\n<body>\n<h1>Rex</h1><p>Six months old.</p>\n</body>\n"
)


def write(page, url, name, script):
    page.goto(f"{url}/wiki/kennel")
    page.get_by_label("Name", exact=True).fill(name)
    page.get_by_label("Sort").select_option(script.split()[0])
    page.get_by_role("button", name="Write the page").click()
    page.get_by_role("textbox", name="Script").fill(script)
    page.get_by_role("button", name="Save", exact=True).click()
    page.wait_for_url(f"**/wiki/kennel/{name}*")


def publish(page, url):
    page.goto(f"{url}/wiki/kennel")
    page.get_by_role("link", name="Publish", exact=True).click()
    page.get_by_role("button", name="Publish").click()
    page.wait_for_load_state()


def test_an_ontology_is_written_published_used_crawled_and_searched(database, serving, page):
    bearer(database)
    url = serving(database).rstrip("/")
    log_in_browser(page, url)
    page.goto(f"{url}/wiki")
    page.get_by_label("Name of a new package").fill("kennel")
    page.get_by_role("button", name="New package").click()
    page.get_by_role("button", name="Save", exact=True).click()
    write(page, url, "Dog", "category Dog")
    write(page, url, "age", "relation age(Dog, NUMBER)")
    publish(page, url)

    with Server({"/rex.html": REX}) as site:
        crawl(database, site.url("/rex.html"))
        page.goto(f"{url}/annotator")
        page.get_by_label("Address or title").fill("rex")
        page.get_by_role("option", name="rex.html").click()
        page.get_by_role("button", name="Fetch and open").click()
        pick(page, "Add an ontology", "kennel")
        page.get_by_role("button", name="Add an instance").click()
        pick(page, "Add a category", "dog")
        pick(page, "Add a relation", "age")
        page.keyboard.type("0.5")
        name, content = download(page)
        assert f'URL="{url}/published/kennel/1.0.html"'.encode() in content
        site.routes[f"/{name}"] = content
        assert crawl(database, site.url("/rex.html")).codes == []

    page.get_by_role("link", name="Browse", exact=True).click()
    page.get_by_role("link", name="Dog").first.click()
    expect(page.locator("#cards")).to_contain_text("Our dog")
    expect(page.locator("#cards")).to_contain_text("0.5")

    write(page, url, "Puppy", "category Puppy\n  rule Puppy(?d) :- age(?d, ?a), ?a < 1")
    publish(page, url)
    page.goto(f"{url}/search?category=Puppy&perspective=kennel@1.1")
    expect(page.locator("#cards")).to_contain_text("Our dog")
    page.goto(f"{url}/search?perspective=kennel@1.0")
    expect(page.get_by_role("link", name="Puppy")).to_have_count(0)
    page.get_by_role("link", name="Dog").first.click()
    expect(page.locator("#cards")).to_contain_text("Our dog")
