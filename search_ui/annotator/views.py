"""Opening a page, checking its claims, and writing them back."""

import base64
from dataclasses import asdict

from flask import abort, render_template
from msgspec import Struct

from expose.annotator import (
    CheckedClaim,
    ClaimChecker,
    ClaimNotation,
    read_annotation,
    write_annotation,
)
from expose.annotator.model import identity
from ontologies.common.wording import words
from ontologies.model import Value, values
from search_ui.annotator.blueprint import blueprint
from search_ui.annotator.schemas import (
    InstanceBody,
    PageBody,
    address_of,
    body,
    instances_of,
    source_of,
)
from search_ui.annotator.sentences import names_in, noun, sentence
from search_ui.annotator.serializers import Json, definition_json, instance_json
from search_ui.shell import engine, snapshot


class _CheckBody(Struct):
    instances: tuple[InstanceBody, ...]
    url: str = ""


class _WriteBody(PageBody):
    instances: tuple[InstanceBody, ...]
    notation: str = ""


@blueprint.get("/annotator")
def start() -> str:
    return render_template("annotator/annotator.html")


@blueprint.post("/api/annotator/open")
def open_page() -> Json:
    source = source_of(body(PageBody).page)
    annotation = read_annotation(source, snapshot().catalog_snapshot.catalog, engine().limits)
    return {
        "url": source.url,
        "title": annotation.title,
        "instances": list(map(instance_json, annotation.instances)),
        "notations": annotation.notations,
        "fixed": annotation.fixed,
        "problems": list(map(asdict, annotation.problems)),
        "preview": annotation.preview,
    }


@blueprint.post("/api/annotator/check")
def check() -> Json:
    given = body(_CheckBody)
    url, instances = address_of(given.url) or "file:///page.html", instances_of(given.instances)
    checker = ClaimChecker(instances, url, snapshot().catalog_snapshot.catalog)
    checked = [[checker.check(each.key, entry) for entry in each.claims] for each in instances]
    keys = [values.key(identity(instance.key, url)) for instance in instances]
    statements = ((claim.definition, claim.values) for claims in checked for claim in claims)
    called = names_in(statements, url, keys)
    return {
        "instances": [
            {
                "key": key.text,
                "name": called[key],
                "error": checker.key_error(instance),
                "claims": [_claim_json(claim, checker, called) for claim in claims],
            }
            for instance, key, claims in zip(instances, keys, checked, strict=True)
        ]
    }


@blueprint.post("/api/annotator/write")
def write() -> Json:
    given = body(_WriteBody)
    source, instances = source_of(given.page), instances_of(given.instances)
    if given.notation and given.notation not in list(ClaimNotation):
        abort(400, f"notation is one of {', '.join(ClaimNotation)}, not {given.notation[:40]!r}")
    notation = ClaimNotation(given.notation) if given.notation else None
    catalog = snapshot().catalog_snapshot.catalog
    written = write_annotation(source, instances, catalog, notation, engine().limits)
    return {
        "content": base64.b64encode(written.content).decode(),
        "changes": [change._asdict() for change in written.changes],
    }


def _claim_json(claim: CheckedClaim, checker: ClaimChecker, called: dict[Value, str]) -> Json:
    return {
        "term": definition_json(claim.definition),
        "values": [
            value and {"kind": value.kind, "text": value.text, "name": called.get(value, "")}
            for value in claim.values
        ],
        "remarks": [remark._asdict() for remark in claim.remarks],
        "sentence": sentence(claim.definition, claim.values, called),
        "implies": [
            f"{called[value]} is {noun(words(category))}."
            for value, category in checker.implied(claim)
        ],
    }
