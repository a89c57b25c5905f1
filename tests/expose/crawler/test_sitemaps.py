import pytest

from expose.crawler.sitemaps import read_sitemap
from ontologies.common.limits import Limits
from ontologies.common.problems import InputError
from ontologies.model import Source
from tests.support.crawling import sitemap

URL = "http://a.example/?x=1&y=2"
ESCAPED = URL.replace("&", "&amp;")
IMAGE = '<i:image xmlns:i="urn:i"><i:loc>http://a.example/picture</i:loc></i:image>'


def read(content):
    content = content.encode() if isinstance(content, str) else content
    return read_sitemap(Source("http://a.example/map", content), Limits())


@pytest.mark.parametrize(
    "content",
    [
        sitemap([ESCAPED]),
        sitemap([URL]),
        sitemap([f"\n  <![CDATA[{URL}]]>\n", "javascript:void(0)", ""]),
        sitemap([ESCAPED]).replace("</url>", f"{IMAGE}</url>"),
        '\n\n<?xml version="1.0" encoding="UTF-8"?>' + sitemap([ESCAPED]),
        ('<?xml version="1.0" encoding="UTF-16"?>' + sitemap([ESCAPED])).encode("utf-16"),
        f"<s:urlset xmlns:s='urn:s'><s:url><s:loc>{ESCAPED}</s:loc></s:url></s:urlset>",
        f"<rss><channel><link>http://b/</link><item><link>{ESCAPED}</link></item></channel></rss>",
        f'<feed><entry><link href="{ESCAPED}"/><link rel="edit" href="http://b/"/></entry></feed>',
        f"\ufeff{URL}\r\n\r\n",
    ],
)
def test_the_forms_of_a_sitemap(content):
    leads, problems = read(content)
    assert (leads.pages, problems) == ([URL], [])


def test_a_sitemap_that_is_cut_short_gives_what_it_has():
    leads, [problem] = read(sitemap([ESCAPED, "http://a.example/second"])[:-25])
    assert (leads.pages, problem.code, problem.line) == ([URL], "bad-sitemap", 1)


def test_entities_are_neither_read_nor_expanded(tmp_path):
    (tmp_path / "secret").write_text("secret")
    (tmp_path / "dtd").write_text('<!ENTITY e "secret">')
    body = sitemap(["http://a.example/&e;"])
    for declaration in (f'SYSTEM "{(tmp_path / "secret").as_uri()}"', '"&e;&e;"'):
        with pytest.raises(InputError, match="may not declare entities"):
            read(f"<!DOCTYPE urlset [<!ENTITY e {declaration}>]>{body}")
    leads, _ = read(f'<!DOCTYPE urlset SYSTEM "{(tmp_path / "dtd").as_uri()}">{body}')
    assert leads.pages == ["http://a.example/&e;"]


@pytest.mark.parametrize("content", ["", "Not found", "<html><p>", "<urlset>" + "<a>" * 600])
def test_what_is_no_sitemap_is_refused(content):
    with pytest.raises(InputError):
        read(content)
