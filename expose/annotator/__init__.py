"""The Knowledge Annotator, without its pages: reading claims for editing, and writing them back.

`editing` compares the wanted claims with those that the page has in `shoe` and in `json_ld`, and
`splicing` changes only the bytes of those that differ. `terms` and `checking` say what may be
claimed. `preview` makes a page safe to look at.
"""

from expose.annotator.checking import CheckedClaim, ClaimChecker, ValidationMessage
from expose.annotator.editing import Annotation, EditedPage, read_annotation, write_annotation
from expose.annotator.model import ME, ClaimNotation, EditableClaim, EditableInstance
from expose.annotator.terms import ArgumentSpec, TermDefinition, definitions_in

__all__ = [
    "ME",
    "Annotation",
    "ArgumentSpec",
    "CheckedClaim",
    "ClaimChecker",
    "ClaimNotation",
    "EditableClaim",
    "EditableInstance",
    "EditedPage",
    "TermDefinition",
    "ValidationMessage",
    "definitions_in",
    "read_annotation",
    "write_annotation",
]
