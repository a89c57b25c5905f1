"""A page that is safe to look at: its text and structure, and nothing that runs or loads.

It is written afresh from the parsed tree, of listed elements and attributes alone. The page's
styles go too, since most of them would have to be fetched.
"""

from html import escape

from selectolax.lexbor import LexborNode

from expose.readers.graph import resolve
from expose.readers.html import Html


def _names(text: str) -> frozenset[str]:
    return frozenset(text.split())


_KEPT = _names("""
    a abbr address b bdi bdo big blockquote br caption cite code dd del dfn div dl dt em figcaption
    figure h1 h2 h3 h4 h5 h6 hr i ins kbd li mark ol p pre q rp rt ruby s samp small strong sub sup
    table tbody td tfoot th thead time tr tt u ul var
""")
_BLOCKS = _names("""
    article aside body center details dialog dir fieldset footer form header hgroup legend main
    menu nav noscript search section summary xmp
""")
_UNSEEN = _names("""
    applet audio canvas colgroup datalist embed frame frameset head iframe input link math meta
    noembed noframes object script select style svg template textarea title video
""")
_EMPTY = _names("br hr img")
_ATTRIBUTES = _names("colspan dir lang rowspan start")


def numbered(html: Html) -> list[LexborNode]:
    """Every element, in the order of the numbers that a preview gives them."""
    return html.tree.css("*")


def preview_of(html: Html, url: str) -> str:
    """Markup for a <body>. `data-n` numbers an element, and `data-url` is where a link led.

    >>> from ontologies.common.limits import Limits
    >>> page = '<a href=b onclick=x()>B<script>y()</script></a>'
    >>> preview_of(Html(page.encode(), "", Limits()), "http://a/")
    '<div data-n="2"><a data-n="3" data-url="http://a/b">B</a></div>'
    """
    numbers = {node.mem_id: number for number, node in enumerate(numbered(html))}
    base, written = html.base(url), []
    pending: list[LexborNode | str] = [html.tree.body] if html.tree.body else []
    while pending:
        node = pending.pop()
        if isinstance(node, str):
            written.append(node)
        elif node.is_text_node:
            written.append(escape(node.text_content or "", quote=False))
        elif node.mem_id in numbers and node.tag not in _UNSEEN:
            tag = node.tag if node.tag in _KEPT else "div" if node.tag in _BLOCKS else "span"
            written.append(f'<{tag} data-n="{numbers[node.mem_id]}"{_attributes(node, base)}>')
            if node.tag == "img":
                written.append(f"{escape(node.attributes.get('alt') or '')}</{tag}>")
            elif node.tag not in _EMPTY:
                pending += (f"</{tag}>", *reversed(list(node.iter(include_text=True))))
    return "".join(written)


def _attributes(node: LexborNode, base: str) -> str:
    given = node.attributes
    kept = {name: value for name, value in given.items() if name in _ATTRIBUTES and value}
    if node.tag == "img":
        kept["class"] = "image"
    if link := given.get({"a": "href", "img": "src"}.get(node.tag or "", "")):
        url = resolve(base, link.strip())
        if url.startswith(("http://", "https://", "mailto:", "file:")):
            kept["data-url"] = url
    return "".join(f' {name}="{escape(value)}"' for name, value in kept.items())
