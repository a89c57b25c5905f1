"""A page as the fields of a form. Comments and spelling survive the way there and back."""

import re
from dataclasses import dataclass

from ontologies.wiki.model import Sort, Visibility
from ontologies.wiki.script import VERBS, ScriptLine, WikiPage, lines_of, quoted, text_of, tidied

_PLAIN_TEXT = re.compile(r'"(?:[^"\\]|\\.)*"')


@dataclass(frozen=True, slots=True)
class PageForm:
    title: str
    sort: Sort
    visibility: Visibility
    signature: str
    """A relation's arguments in their brackets, and any comment after the head."""
    label: str
    description: str
    rows: tuple[ScriptLine, ...]
    """All else that the page says."""

    def script(self) -> str:
        modifier = f"{self.visibility} " * (self.visibility is not Visibility.PUBLIC)
        signature = self.signature.strip()
        if signature and not signature.startswith(("(", "#")):
            signature = f"({signature})"
        head = f"{modifier}{self.sort} {self.title}{' ' * signature.startswith('#')}{signature}"
        prose = {"label": self.label.strip(), "description": tidied(self.description).strip()}
        lines = [f"{verb} {quoted(text)}" for verb, text in prose.items() if text]
        needs_nothing = {verb for verb, rule in VERBS[self.sort].items() if rule == "nothing"}
        lines += (str(row) for row in self.rows if row.rest or row.verb in needs_nothing)
        return tidied("\n  ".join([head, *lines]))


def form_of(page: WikiPage) -> PageForm | None:
    """The page as a form, or None if its head cannot be parsed."""
    if not page.title:
        return None
    prose: dict[str, ScriptLine] = {}
    for line in (statement.line for statement in page.statements):
        fits = line.verb == "description" or (line.verb == "label" and "\\n" not in line.rest)
        if fits and not line.tag and _PLAIN_TEXT.fullmatch(line.rest):
            prose.setdefault(line.verb, line)
    taken = {page.head.line.number, *(line.number for line in prose.values())}
    label, description = (
        text_of(prose[verb].rest) if verb in prose else "" for verb in ("label", "description")
    )
    rows = tuple(line for line in lines_of(page.script) if line.number not in taken)
    signature = " ".join(page.head.line.rest.split())
    return PageForm(page.title, page.sort, page.visibility, signature, label, description, rows)
