"""Trying a wrapper that is still being built: as much of it is run as is sound."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from selectolax.lexbor import LexborNode

from expose.wrappers.extraction import Extractor, Row
from expose.wrappers.model import Wrapper
from expose.wrappers.reading import layout_from, wrapper_from
from expose.wrappers.running import Run, run_wrapper
from ontologies.common.decoding import decode
from ontologies.common.limits import Limits
from ontologies.common.problems import InputError
from ontologies.model import Source
from ontologies.shoe.report import Report


@dataclass(frozen=True, slots=True)
class Sighting:
    """What one [[record]] finds, even if it has no key and claims nothing yet."""

    rows: list[Row] = field(default_factory=list)
    places: list[tuple[LexborNode, list[LexborNode]]] = field(default_factory=list)
    error: str = ""


@dataclass(frozen=True, slots=True)
class Trial:
    sightings: list[Sighting]
    wrapper: Wrapper | None = None
    run: Run = field(default_factory=Run)
    error: str = ""
    """Why there is no wrapper yet."""


def extractor_for(source: Source, limits: Limits) -> Extractor:
    text, _ = decode(source.content, source.url, source.media_type)
    return Extractor(text, source.url, limits, Report(source.url))


def try_wrapper(
    settings: Mapping[str, Any], source: Source, extractor: Extractor, limits: Limits
) -> Trial:
    """`settings` are shaped like the file. The elements that it gives are the extractor's."""
    records = settings.get("record")
    sightings = [_sight(each, extractor) for each in (records if isinstance(records, list) else ())]
    if error := next((each.error for each in sightings if each.error), ""):
        return Trial(sightings, error=error)
    try:
        wrapper = wrapper_from(settings)
        return Trial(sightings, wrapper, run_wrapper(wrapper, source, limits))
    except InputError as failure:
        return Trial(sightings, error=str(failure))


def _sight(settings: object, extractor: Extractor) -> Sighting:
    try:
        record = layout_from(settings)
        return Sighting(list(extractor.rows(record)), list(extractor.places(record)))
    except InputError as failure:
        return Sighting(error=str(failure))
