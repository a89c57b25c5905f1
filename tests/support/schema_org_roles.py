"""Derives kb/indexing/schema_org.toml from a release of schema.org.

python -m tests.support.schema_org_roles RELEASE_FOLDER > kb/indexing/schema_org.toml
"""

import sys
import textwrap
from collections import defaultdict
from pathlib import Path

import pyoxigraph

from kb.indexing.roles import ROOTS
from ontologies.common.closure import closure
from ontologies.model import SCHEMA_ORG


def derive(release: Path) -> str:
    children = defaultdict(list)
    for quad in pyoxigraph.parse(path=release / "schemaorg-current-https.ttl"):
        child, relation, parent = (node.value.removeprefix(SCHEMA_ORG) for node in quad.triple)
        if relation.endswith("#subClassOf") and ":" not in child:
            children[parent].append(child)
    lines = [f"# The roles of schema.org {release.name}'s categories, derived by {__spec__.name}."]
    for role, roots in ROOTS.items():
        names = " ".join(sorted(closure(roots.split(), children.__getitem__)))
        lines += ["", f'{role.name} = """', *textwrap.wrap(names, 100), '"""']
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    print(derive(Path(sys.argv[1])), end="")
