"""Derives ontologies/literals/schema_org.toml from a release of schema.org.

python -m tests.support.schema_org_facts RELEASE_FOLDER > ontologies/literals/schema_org.toml
"""

import json
import sys
import textwrap
from collections import defaultdict
from pathlib import Path

import pyoxigraph

RANGES = {
    "integer": {"Integer"},
    "number": {"Number", "Float"},
    "quantity": {"QuantitativeValue", "Distance", "Energy", "Mass"},
    "date": {"Date", "DateTime"},
    "duration": {"Duration"},
    "truth": {"Boolean"},
    "url": {"URL"},
}
# These have members of every sort below them, so they say nothing of what a word means.
TOO_GENERAL = {"Thing", "Enumeration", "QualitativeValue", "MedicalEntity"}


def derive(release: Path) -> str:
    facts = defaultdict(lambda: defaultdict(set))
    for quad in pyoxigraph.parse(path=release / "schemaorg-current-https.ttl"):
        subject, predicate, value = (
            t.value.removeprefix("https://schema.org/") for t in quad.triple
        )
        facts[predicate.rpartition("#")[2]][subject].add(value)
    ranges = facts["rangeIncludes"]

    def ancestors(category):
        return {category}.union(*map(ancestors, facts["subClassOf"][category]))

    members = defaultdict(set)
    for member, categories in facts["type"].items():
        for category in set().union(*map(ancestors, categories)) - TOO_GENERAL:
            if "Enumeration" in ancestors(category):
                members[category].add(member)

    takes = {kind: {p for p in ranges if ranges[p] & types} for kind, types in RANGES.items()}
    typed = set().union(*takes.values())
    takes["text"] = {p for p in typed if ranges[p] & {"Text", "Time"}}
    enumerated = defaultdict(set)
    for name, types in ranges.items():
        if allowed := frozenset().union(*(members[t] for t in types)):
            enumerated[allowed].add(name)

    context = json.loads((release / "schemaorgcontext.jsonld").read_bytes())["@context"]
    coerced = defaultdict(set)
    for name, definition in context.items():
        if isinstance(definition, dict) and "@type" in definition:
            coerced[definition["@type"]].add(name)
    prefixes = {p: iri for p, iri in context.items() if p != "@vocab" and "://" in str(iri)}

    lines = [f"# Facts about schema.org {release.name}, derived by {__spec__.name}.", "", "[takes]"]
    lines += [_words(kind, names) for kind, names in takes.items()]
    lines += ["", "[coerced]", *(_words(f'"{to}"', coerced[to]) for to in sorted(coerced))]
    lines += ["", "[prefixes]", *(f'{prefix} = "{iri}"' for prefix, iri in prefixes.items())]
    for allowed, names in sorted(enumerated.items(), key=lambda group: min(group[1])):
        lines += ["", "[[enumerations]]", _words("properties", names), _words("members", allowed)]
    return "\n".join(lines) + "\n"


def _words(key, words):
    lines = textwrap.wrap(" ".join(sorted(words)), 84)
    return (
        f'{key} = "{lines[0]}"' if len(lines) == 1 else "\n".join([f'{key} = """', *lines, '"""'])
    )


if __name__ == "__main__":
    print(derive(Path(sys.argv[1])), end="")
