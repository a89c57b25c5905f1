"""The checks of an audit: what is wrong with pages' markup, and how to mend it.

Each check is a function of a little evidence. `page.py` gathers that evidence from one page in
memory, and `kb.audit` gathers it from the whole store in SQL.
"""

from ontologies.audit.findings import COLUMNS, AuditFinding, Fault, FindingGroup, grouped

__all__ = ["COLUMNS", "AuditFinding", "Fault", "FindingGroup", "grouped"]
