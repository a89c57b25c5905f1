"""Trying a wrapper that is still being built: as much of it is run as is sound."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from selectolax.lexbor import LexborNode

from expose.wrappers.extraction import Extractor, Row
from expose.wrappers.model import Wrapper
from expose.wrappers.reading import layout_from, wrapper_from
from expose.wrappers.running import WrapperResult, run_wrapper
from ontologies.common.decoding import decode
from ontologies.common.limits import Limits
from ontologies.common.problems import InputError
from ontologies.model import Source
from ontologies.shoe.report import Report


@dataclass(frozen=True, slots=True)
class RecordMatches:
    """What one [[record]] finds, even if it has no key and claims nothing yet."""

    rows: list[Row] = field(default_factory=list)
    places: list[tuple[LexborNode, list[LexborNode]]] = field(default_factory=list)
    error: str = ""


@dataclass(frozen=True, slots=True)
class WrapperPreview:
    matches: list[RecordMatches]
    wrapper: Wrapper | None = None
    run: WrapperResult = field(default_factory=WrapperResult)
    error: str = ""
    """Why there is no wrapper yet."""


def extractor_for(source: Source, limits: Limits) -> Extractor:
    text, _ = decode(source.content, source.url, source.media_type)
    return Extractor(text, source.url, limits, Report(source.url))


def preview_wrapper(
    settings: Mapping[str, Any], source: Source, extractor: Extractor, limits: Limits
) -> WrapperPreview:
    """`settings` are shaped like the file. The elements that it gives are the extractor's."""
    records = settings.get("record")
    matches = [_matches(each, extractor) for each in (records if isinstance(records, list) else ())]
    if error := next((each.error for each in matches if each.error), ""):
        return WrapperPreview(matches, error=error)
    try:
        wrapper = wrapper_from(settings)
        return WrapperPreview(matches, wrapper, run_wrapper(wrapper, source, limits))
    except InputError as failure:
        return WrapperPreview(matches, error=str(failure))


def _matches(settings: object, extractor: Extractor) -> RecordMatches:
    try:
        record = layout_from(settings)
        return RecordMatches(list(extractor.rows(record)), list(extractor.places(record)))
    except InputError as failure:
        return RecordMatches(error=str(failure))
