"""Rendering the demo web. Keys are URLs, so what it says depends on the ports that serve it."""

import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path, PurePosixPath

from jinja2 import Environment, FileSystemLoader, StrictUndefined, select_autoescape

from expose.demo.contents import page_specs
from expose.demo.facts import facts, slug
from ontologies import library
from ontologies.model import Source

HOST = "127.0.0.1"

_MEDIA_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".txt": "text/plain",
    ".ttl": "text/turtle",
    ".xml": "application/rdf+xml",
    ".svg": "image/svg+xml",
}


@dataclass(frozen=True)
class DemoWeb:
    """The demo's sites, on consecutive loopback ports."""

    first_port: int

    @cached_property
    def ports(self) -> dict[str, int]:
        return {site: port for port, site in enumerate(facts("sites"), self.first_port)}

    def url(self, ref: str) -> str:
        """
        >>> DemoWeb(9000).url("atlas/maryland.html")
        'http://127.0.0.1:9001/maryland.html'
        """
        site, _, path = ref.partition("/")
        return f"http://{HOST}:{self.ports[site]}/{path}"

    @cached_property
    def documents(self) -> dict[str, Source]:
        """Everything that the sites serve, by URL."""
        ontologies = sorted(library.FOLDER.glob("*.html"))
        texts = {f"hub/ontologies/{path.name}": path.read_text("utf-8") for path in ontologies}
        environment = self._environment()
        environment.globals["ontologies"] = [path.stem for path in ontologies]
        for ref, template, context in page_specs():
            site = ref.partition("/")[0]
            texts[ref] = environment.get_template(template).render(context, here=ref, site=site)
        return {
            self.url(ref): Source(self.url(ref), text.encode(), _media_type(ref))
            for ref, text in texts.items()
        }

    def _environment(self) -> Environment:
        environment = Environment(
            loader=FileSystemLoader(Path(__file__).parent / "templates"),
            autoescape=select_autoescape(("html", "xml", "svg")),
            undefined=StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
            keep_trailing_newline=True,
            auto_reload=False,
        )
        environment.filters |= {"url": self.url, "slug": slug, "words": _words}
        environment.globals["sites"] = facts("sites")
        return environment


def _media_type(ref: str) -> str:
    return _MEDIA_TYPES[PurePosixPath(ref).suffix or ".html"] + "; charset=utf-8"


def _words(name: str) -> str:
    """
    >>> _words("MeatAndBoneMeal")
    'Meat and bone meal'
    """
    return re.sub("(?<=[a-z])(?=[A-Z])", " ", name).capitalize()
