"""Derives ontologies/literals/schema_org_names.toml from a release of schema.org.

python -m tests.support.schema_org_names RELEASE_FOLDER > ontologies/literals/schema_org_names.toml
"""

import sys
import textwrap
from collections import defaultdict
from pathlib import Path

import pyoxigraph

PLAIN_VALUES = {"Text", "Number", "Integer", "Float", "Date", "DateTime", "Time"}
# These take only text too, but pages that give them a link mean the link.
ADDRESSES = {"email", "telephone", "faxNumber", "urlTemplate"}


def derive(release: Path) -> str:
    facts = defaultdict(lambda: defaultdict(set))
    for quad in pyoxigraph.parse(path=release / "schemaorg-all-http.ttl"):
        if quad.subject.value.startswith("http://schema.org/"):
            subject, predicate, value = (
                node.value.replace("#", "/").rpartition("/")[2] for node in quad.triple
            )
            facts[predicate][subject].add(value)
    lists = {
        "types": {name for name, types in facts["type"].items() if "Class" in types},
        "properties": {name for name, types in facts["type"].items() if "Property" in types},
        "without_links": {n for n, r in facts["rangeIncludes"].items() if r <= PLAIN_VALUES}
        - ADDRESSES,
    }
    lines = [f"# The names in schema.org {release.name}, derived by {__spec__.name}."]
    for key, names in lists.items():
        assert len({name.lower() for name in names}) == len(names), "two differ only in case"
        lines += ["", f'{key} = """', *textwrap.wrap(" ".join(sorted(names)), 100), '"""']
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    print(derive(Path(sys.argv[1])), end="")
