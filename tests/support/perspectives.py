"""A store to publish pages into and ask questions of, without a crawl."""

from collections import Counter

from expose.readers import read_document
from kb import store
from kb.engine import Engine
from kb.perspective import scope_of
from kb.store.mappings import save_mappings
from ontologies.mappings import read_mappings
from ontologies.model import Source
from tests.support.shoe import use
from tests.support.turtle import turtle

KEY = "http://k.example/"


def category(name, *parents):
    return f'<DEF-CATEGORY NAME="{name}" ISA="{" ".join(parents)}">'


def rename(old, new):
    return f'<DEF-RENAME FROM="{old}" TO="{new}">'


def revision(markup, compatible_with):
    return markup.replace(">", f' BACKWARD-COMPATIBLE-WITH="{compatible_with}">', 1)


def instance(used, *claims, key=KEY + "page"):
    """`used` is "prefix=id@version"."""
    return f'<INSTANCE KEY="{key}">{use(used)}{"".join(claims)}</INSTANCE>'


class Web:
    def __init__(self, database):
        self.database, self.engine = database, Engine(database)
        self._pages = 0

    def publish(self, *documents, url=None):
        """Each is SHOE markup or a Source. Returns the diagnostics."""
        pages = []
        for document in documents:
            self._pages += 1
            if isinstance(document, str):
                content = f"<html><body>{document}</body></html>".encode()
                document = Source(url or f"http://w.example/{self._pages}", content, "text/html")
            pages.append(read_document(document).page)
        with self.database.writing() as connection:
            return [d for saved in store.save_pages(connection, pages) for d in saved.diagnostics]

    def rdf(self, name, statements, url=None):
        """Turtle in which ":" is http://NAME.example/#, and any `x:Y` is http://x.example/#Y."""
        return self.publish(self._turtle(name, statements, url))

    def map(self, source, target, *rules):
        """Each rule is "x:A Into y:B"."""
        stated = ", ".join(
            "[ cowl:source {} ; a cowl:{} ; cowl:target {} ]".format(
                *(rule.split() if isinstance(rule, str) else rule)
            )
            for rule in rules
        )
        ends = f"cowl:sourceOntology <{source}> ; cowl:targetOntology <{target}>"
        document = self._turtle("m", f"[] a cowl:Mapping ; {ends} ; cowl:bridgeRule {stated} .")
        with self.database.writing() as connection:
            save_mappings(connection, read_mappings(document))

    def ask(self, query, perspective=None, **options):
        """Each row as its values, joined by spaces, with keys shortened."""
        with self.engine.snapshot() as snapshot:
            question = snapshot.read(query, scope_of(perspective, **options))
            rows = snapshot.fetch(question.query, question.perspective)
        return {" ".join(value.text.removeprefix(KEY) for value in row) for row in rows}

    def left_out(self, query, perspective, **options):
        with self.engine.snapshot() as snapshot:
            question = snapshot.read(query, scope_of(perspective, **options))
            found = snapshot.left_out(question.query, question.perspective)
        counts = Counter()
        for each in found:
            counts[each.remedy] += each.claims
        return dict(counts)

    def _turtle(self, name, statements, url=None):
        self._pages += 1
        prefixes = "".join(f"@prefix {p}: <http://{p}.example/#> ." for p in "abc")
        content = f"{prefixes}@prefix k: <{KEY}> .\n{statements}"
        return turtle(content, f"http://{name}.example/#", url or f"http://w.example/{self._pages}")
