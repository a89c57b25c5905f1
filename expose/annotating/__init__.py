"""The Knowledge Annotator, without its pages: reading claims for editing, and writing them back.

`editing` compares the wanted claims with those that the page has in `shoe` and in `json_ld`, and
`splicing` changes only the bytes of those that differ. `terms` and `checking` say what may be
claimed. `preview` makes a page safe to look at.
"""

from expose.annotating.checking import Checked, Checker, Remark
from expose.annotating.editing import Annotation, Written, read_annotation, write_annotation
from expose.annotating.model import ME, Entry, Instance, Notation
from expose.annotating.terms import Definition, Slot, definitions_in

__all__ = [
    "ME", "Annotation", "Checked", "Checker", "Definition", "Entry", "Instance", "Notation",
    "Remark", "Slot", "Written", "definitions_in", "read_annotation", "write_annotation",
]  # fmt: skip
