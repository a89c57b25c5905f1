"""pySHACL as the oracle of the audit's shapes, with OBIS records and science-on-schema."""

import json
import tarfile
from collections import Counter
from itertools import islice

import pyshacl
from rdflib import SH, XSD, BNode, Graph, Literal

SHAPES = "data/shacl/science-on-schema/soso_common_v1.2.3.ttl"
SEVERITIES = {SH.Violation: "error", SH.Warning: "warning", SH.Info: "note"}


def write_records(shared, folder, count=None, step=1):
    """Unpack OBIS records into a folder, and return their paths."""
    paths = []
    with tarfile.open(shared / "data/real-pages/datasets/obis.tar.gz") as archive:
        files = (file for member in archive if (file := archive.extractfile(member)))
        for number, file in enumerate(islice(files, 0, count and count * step, step)):
            paths.append(folder / f"{number}.jsonld")
            paths[-1].write_bytes(file.read())
    return paths


def as_compared(page, severity, thing, term):
    """Blank nodes have no names that two programs share."""
    return page, severity, "" if thing.startswith("_:") else thing, term


def results_in(report, page=""):
    """The top-level results of a validation report, as `as_compared` gives them."""
    for result in report.objects(None, SH.result):
        focus, path = report.value(result, SH.focusNode), report.value(result, SH.resultPath)
        term = "" if path is None else "(path)" if isinstance(path, BNode) else str(path)
        severity = SEVERITIES.get(report.value(result, SH.resultSeverity), "error")
        thing = "_:" if isinstance(focus, BNode) else str(focus)
        if isinstance(focus, Literal):
            thing = json.dumps(thing)
            thing += f"@{focus.language}" if focus.language else ""
            thing += f"^^<{focus.datatype}>" if focus.datatype not in (None, XSD.string) else ""
        yield as_compared(page, severity, thing, term.rpartition("#")[2].rpartition("/")[2])


def _with_trimmed_id(node):
    """One id ends in a space. Our reader trims it, where rdflib drops the whole node."""
    return node | {"@id": node["@id"].strip()} if "@id" in node else node


def oracle(shared, paths):
    """pySHACL's findings, with each record in the spelling of schema.org that the shapes use."""
    shapes, found = Graph().parse(shared / SHAPES), Counter()
    for path in paths:
        record = json.loads(path.read_bytes(), object_hook=_with_trimmed_id)
        context = json.dumps(record["@context"]).replace("https://schema.org", "http://schema.org")
        record["@context"] = json.loads(context)
        assert isinstance(record["@context"], dict), "rdflib would fetch the context"
        data = Graph().parse(data=json.dumps(record), format="json-ld", base=path.as_uri())
        _, report, _ = pyshacl.validate(data, shacl_graph=shapes, do_owl_imports=False)
        found.update(results_in(report, path.as_uri()))
    return found


def ours(findings):
    return Counter(
        as_compared(each["page"], each["severity"], each["thing"], each["term"])
        for each in findings
        if each["check"] == "shacl"
    )
