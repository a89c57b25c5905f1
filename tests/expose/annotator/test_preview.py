from html.parser import HTMLParser

import pytest

from expose.annotator.preview import numbered, preview_of
from expose.readers.html import Html
from ontologies.common.limits import Limits

ACTIVE = [
    "<script>run()</script><script src=/a.js></script>",
    "<img src=/a.png srcset='/b.png 2x' onerror=run() alt='\"><script>run()</script>'>",
    "<a href='javascript:run()' ping=/a>link</a><a href=' jav\tascript:run()'>link</a>",
    "<link rel=stylesheet href=/a.css><link rel=dns-prefetch href=//a><style>@import '/a';</style>",
    "<meta http-equiv=refresh content='0;url=/a'><base href=/a target=_top>",
    "<p style='background:url(/a)' onclick=run() id=cookie name=body>text</p>",
    "<table background=/a.png><tr><td colspan='2\" onclick=\"run()'>cell</table>",
    "<iframe src=/a srcdoc='<script>run()</script>'></iframe>",
    "<object data=/a></object><embed src=/a>",
    "<svg onload=run()><image href=/a /><foreignObject><img src=/a></foreignObject></svg>",
    "<math><mtext><table><mglyph><style><img src=/a onerror=run()>",
    "<noscript><p title='</noscript><img src=/a onerror=run()>'></noscript>",
    "<form action=/a><input type=image src=/a autofocus onfocus=run()><button>go</button></form>",
    "<video poster=/a src=/a autoplay></video><picture><source srcset=/a></picture>",
    "<xmp><img src=/a></xmp><textarea></textarea><plaintext><img src=/a>",
    "<template><img src=/a></template><x-y onclick=run()>&lt;img src=/a&gt;</x-y>",
    "<!--><img src=/a>-->",
]


class Tags(HTMLParser):
    """Another parser than the one that made the preview."""

    def __init__(self, markup):
        super().__init__()
        self.found = []
        self.feed(markup)

    def handle_starttag(self, tag, attributes):
        self.found.append((tag, dict(attributes)))


def html_of(markup):
    return Html(f"<body>{markup}".encode(), "http://example.org/", Limits())


@pytest.mark.parametrize("markup", ACTIVE)
def test_nothing_is_left_that_runs_or_loads(markup):
    for tag, attributes in Tags(preview_of(html_of(markup), "http://example.org/")).found:
        assert tag in ("div", "span", "a", "p", "table", "tbody", "tr", "td")
        assert set(attributes) <= {"data-n", "data-url", "class", "colspan"}
        assert attributes.get("data-url", "http://").startswith("http://")


def test_a_number_leads_back_to_the_element():
    html = html_of("<script></script><ul><li>a<style></style><li><b>b</b></ul><table><td>c</table>")
    tags = Tags(preview_of(html, "")).found[1:]
    assert [tag for tag, _ in tags] == ["ul", "li", "li", "b", "table", "tbody", "tr", "td"]
    assert all(numbered(html)[int(attributes["data-n"])].tag == tag for tag, attributes in tags)
