from playwright.sync_api import expect

from tests.support.accounts import log_in_browser
from tests.support.browser import assert_accessible


def press(page, name):
    with page.expect_navigation():
        page.get_by_role("button", name=name, exact=True).click()


def test_writing_and_publishing_a_package(page, serving, database, ada, bob):
    url = serving(database).rstrip("/")
    log_in_browser(page, url)
    assert_accessible(page)
    page.get_by_text("Tools").click()
    page.get_by_role("link", name="Wiki").click()
    page.get_by_label("Name of a new package").fill("zoo")
    press(page, "New package")
    press(page, "Save")

    page.get_by_label("Name", exact=True).fill("Lion")
    press(page, "Write the page")
    script = page.get_by_label("Script", exact=True)
    with page.expect_response("**/lock"):
        script.fill("category Lion\n  # Not the sea lion.\n  is Cat nad Hunter")
    assert bob.send("POST", "zoo/Lion/lock").status_code == 423
    press(page, "Save")
    expect(page.get_by_text("did you mean and?")).to_be_visible()
    assert script.evaluate("box => box.value.slice(box.selectionStart)") == "nad Hunter\n"

    press(page, "Form")
    page.get_by_label("Description").fill('The "king".')
    page.get_by_label("What it says").nth(1).fill("Cat")
    page.get_by_role("button", name="Add a statement").click()
    page.get_by_label("What it says").last.fill("not Cat")
    press(page, "Save")
    expect(page.get_by_text("Lion can have no member")).to_be_visible()
    assert_accessible(page)
    page.get_by_label("Remove this statement").nth(2).click()
    press(page, "Save")
    assert bob.read("zoo/Lion")["script"] == (
        'category Lion\n  description "The \\"king\\"."\n  # Not the sea lion.\n  is Cat\n'
    )
    assert_accessible(page)

    page.get_by_role("link", name="Cat").click()
    press(page, "Write the page")
    bob.put("zoo/Cat", 'category Cat\n  label "cat"')
    script.fill('category Cat\n  description "It purrs."')
    press(page, "Save")
    expect(page.get_by_role("alert")).to_contain_text("bob saved zoo:Cat while you were editing")
    assert_accessible(page)
    press(page, "Save")
    expect(page.get_by_text("cat: It purrs.")).to_be_visible()

    page.get_by_role("link", name="History").click()
    page.get_by_role("link", name="Restore revision").click()
    press(page, "Save")
    assert bob.read("zoo/Cat")["script"] == 'category Cat\n  label "cat"\n'

    page.goto(f"{url}/wiki/zoo/-/publish")
    press(page, "Publish")
    page.get_by_role("link", name="/published/zoo/1.0.html").click()
    expect(page.get_by_role("heading")).to_have_text("zoo 1.0")


def test_the_other_pages_are_accessible(page, serving, database, dogs):
    url = serving(database).rstrip("/")
    log_in_browser(page, url)
    for path in (
        "wiki/clinic",
        "wiki/clinic/-/check?subject=billy&is=Dog",
        "wiki/animals/Dog/history",
    ):
        assert page.goto(f"{url}/{path}").ok
        assert_accessible(page)
