"""Pages to annotate and to wrap, and the steps that both tools share in a browser."""

import base64

from expose.loading import load_paths
from expose.readers import read_document
from ontologies import library
from ontologies.shoe import resolve_names
from tests.support.shoe import shown

URL = "http://example.edu/people/ann.html"
ANN = """<!DOCTYPE html>
<html lang="en">
<head><meta charset="utf-8"><title>Ann Lee</title></head>
<body>
<h1>Ann Lee</h1>
<p>Ann teaches <a href="../courses/logic.html">Logic</a> in the café.</p>
</body>
</html>
"""
FACULTY = """<!DOCTYPE html>
<title>Faculty</title>
<ul class="menu"><li><a href="/">Home</a></li><li><a href="/news">News</a></li></ul>
<table id="faculty">
  <tr><th>Name</th><th>Title</th><th>Courses</th></tr>
  <tr><td><a href="ann.html">Ann Lee</a></td><td>Prof.</td><td>CS101, CS201</td></tr>
  <tr><td>Bob Ray</td><td>Instructor</td><td></td></tr>
</table>
"""


def claims_in(source, catalog):
    """What a crawl would read, as a query spells it. It must find nothing amiss."""
    page = read_document(source).page
    claims, waiting, problems = resolve_names(page.unresolved, catalog, source.url)
    assert not waiting and not problems
    return sorted(shown([*page.claims, *claims]))


def add_university(database):
    load_paths(
        database, [library.path_of("general-ont", "1.0"), library.path_of("university-ont", "1.1")]
    )


def page_json(content, url=URL, **more):
    content = content.encode() if isinstance(content, str) else content
    return {"url": url, "content": base64.b64encode(content).decode(), **more}


def file_of(name, content):
    content = content.encode() if isinstance(content, str) else content
    return {"name": name, "mimeType": "text/html", "buffer": content}


def upload(page, tool_url, content, address=URL):
    page.goto(tool_url)
    page.get_by_label("HTML or XML file").set_input_files(file_of("ann.html", content))
    page.get_by_label("Its address").fill(address)
    page.get_by_role("button", name="Open the file").click()
    page.get_by_role("heading", name="Ontologies").wait_for()


def pick(page, list_name, item):
    """Choose from one of the form's lists, and wait until the form shows it."""
    opener = page.locator("summary", has_text=list_name).element_handle()
    opener.click()
    page.keyboard.type(item)
    page.keyboard.press("Enter")
    opener.wait_for_element_state("hidden")


def download(page):
    with page.expect_download() as started:
        page.get_by_role("button", name="Download").click()
    return started.value.suggested_filename, started.value.path().read_bytes()
