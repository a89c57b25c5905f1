"""The annotator's objects as JSON."""

import base64
import re
from functools import lru_cache
from pathlib import PurePosixPath
from typing import Any
from urllib.parse import unquote, urlsplit

from expose.annotator import ArgumentSpec, EditableClaim, EditableInstance, TermDefinition
from ontologies.common.wording import words
from ontologies.model import Source

Json = dict[str, Any]

_LONGEST_DESCRIPTION = 240
_MARKUP = re.compile(r"\[\[|\]\]|</?\w[^<>]*>")  # as in schema.org's descriptions


def page_json(source: Source) -> Json:
    name = PurePosixPath(unquote(urlsplit(source.url).path)).name
    return {
        "url": source.url,
        "name": name if "." in name else f"{name or 'index'}.html",
        "media_type": source.media_type,
        "content": base64.b64encode(source.content).decode(),
    }


def instance_json(instance: EditableInstance) -> Json:
    claims = list(map(entry_json, instance.claims))
    return {"key": instance.key, "claims": claims, "delegates": instance.delegates}


def entry_json(entry: EditableClaim) -> Json:
    sort = "category" if entry.is_category else "relation"
    return {
        "ontology": entry.ontology,
        "version": entry.version,
        sort: entry.name,
        "args": entry.args,
    }


@lru_cache(maxsize=4096)
def definition_json(definition: TermDefinition) -> Json:
    description = " ".join(_MARKUP.sub("", definition.description).split())
    is_long = len(description) > _LONGEST_DESCRIPTION
    return {
        "iri": definition.term.iri,
        "label": definition.label,
        "description": f"{description[:_LONGEST_DESCRIPTION]}…" if is_long else description,
        "parents": [parent.iri for parent in definition.parents],
        "slots": list(map(_argument_json, definition.slots)),
    }


def _argument_json(slot: ArgumentSpec) -> Json:
    plain = (kind for kind in slot.kinds if kind != "key" or not slot.categories)
    expected = [*plain, *(words(category).lower() for category in slot.categories)]
    return {
        "label": slot.label,
        "kinds": slot.kinds,
        "categories": [category.iri for category in slot.categories],
        "expects": " or ".join(expected[:2]) + "…" * (len(expected) > 2) or "anything",
    }
