"""How a wrapper names terms: `u.Faculty` as in SHOE, `schema:Person` as in RDF, or a whole IRI."""

import re
from collections.abc import Sequence

from ontologies.common.problems import did_you_mean
from ontologies.model import BASE_ONTOLOGY, Use, term_for
from ontologies.shoe.report import Flaw, quoted

_PREFIXED = re.compile(r"([^.:]*)[.:](.*)", re.DOTALL)


def split_name(written: str, uses: Sequence[Use]) -> tuple[Use, str]:
    """The ontology or namespace that a name belongs to, and the rest of the name."""
    parts = _PREFIXED.fullmatch(written)
    prefixes = {"": Use(BASE_ONTOLOGY, "1.0"), **{use.prefix: use for use in uses}}
    if parts and parts[2].startswith("//"):
        term = term_for(written)
        return Use(term.ontology), term.name
    if parts and parts[1] in prefixes:
        return prefixes[parts[1]], parts[2]
    hint = did_you_mean(parts[1], prefixes) if parts else ""
    message = f"{quoted(written)} does not begin with a known prefix"
    raise Flaw("unknown-prefix", message, hint or "declare prefixes under [use]")
