"""Language tags. Text is one value in any language, so they are looked up only on request."""

import re
from collections import defaultdict
from collections.abc import Collection

from kb.sql.budget import Budget
from kb.store.values import find_ids
from ontologies.model import Value

_TAG = re.compile(r"[a-zA-Z]+(?:-[a-zA-Z0-9]+)*")


def languages_of(
    budget: Budget, pairs: Collection[tuple[Value, Value]]
) -> dict[tuple[Value, Value], list[str]]:
    """The languages in which pages gave each subject each text. "" stands for none."""
    with budget.enforced():
        ids = find_ids(budget.connection, {value for pair in pairs for value in pair})
    known = [pair for pair in pairs if pair[0] in ids and pair[1] in ids]
    rows = budget.fetch(
        """
        SELECT n, language
        FROM unnest($1::bigint[], $2::bigint[]) WITH ORDINALITY pair (subject, object, n), LATERAL (
            SELECT DISTINCT coalesce(spellings -> 1 ->> 2, '') AS language
            FROM claim WHERE a = subject AND b = object
        ) stated
        """,
        [[ids[subject] for subject, _ in known], [ids[text] for _, text in known]],
    )
    found = defaultdict(list)
    for n, language in rows:
        found[known[n - 1]].append(language if _TAG.fullmatch(language) else "")
    return found
