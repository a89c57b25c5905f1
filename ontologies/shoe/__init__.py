"""The SHOE language, in HTML, in XML and in its 0.9x form.

Reading goes from `tags` to `elements`, and on to `instances`, `definitions` and `inferences`.
It needs no other document. What does need the ontologies in use comes later and rests on `names`:
`linking` for an ontology's definitions, `resolution` for a page's claims.
"""

from typing import TYPE_CHECKING

from ontologies.common.lazy import lazy_exports

if TYPE_CHECKING:
    from ontologies.shoe.reader import mentions_shoe, read_shoe
    from ontologies.shoe.resolution import ResolvedClaims, resolve_names
    from ontologies.shoe.writing import Markup, shoe_page, write_claims, write_ontology
else:
    __getattr__ = lazy_exports(
        __name__,
        reader=["mentions_shoe", "read_shoe"],
        resolution=["ResolvedClaims", "resolve_names"],
        writing=["Markup", "shoe_page", "write_claims", "write_ontology"],
    )

__all__ = [
    "Markup",
    "ResolvedClaims",
    "mentions_shoe",
    "read_shoe",
    "resolve_names",
    "shoe_page",
    "write_claims",
    "write_ontology",
]
