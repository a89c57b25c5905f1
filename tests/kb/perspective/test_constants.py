import json

import pytest

from tests.support.perspectives import KEY, category, instance
from tests.support.shoe import clause, def_relation, ontology


@pytest.mark.parametrize("space", ["\n", "\r\n", "\n\u2028", "\\'\n\x0c"])
def test_text_with_a_line_break_reaches_the_database_unchanged(web, space):
    stored, unstored = (json.dumps(f"one{space}{end}") for end in ("two", "more"))
    web.rdf("a", f"k:i a:says {stored} ; a:has 1 .")
    between = f"?v >= {stored}, ?v <= {stored}, ?v contains {stored}"
    assert web.ask(f"says(?x, ?v), has(?x, _), {between}") == {f"i one{space}two"}
    assert web.ask(f"p({unstored}). ?- p(?v), has(_, _)") == {f"one{space}more"}


def test_many_constants_that_no_claim_mentions(web):
    facts = "".join(f'p({n}.5, "t{n}").' for n in range(30))
    assert web.ask(f'{facts} ?- p(?n, ?t), ?n > 9, ?t contains "9"') == {
        f"{n}.5 t{n}" for n in (9, 19, 29)
    }


def test_a_query_may_spell_values_as_shoe_does(web):
    relations = def_relation("open", "T", ".TRUTH") + def_relation("since", "T", ".DATE")
    day = "Sun, 06 Nov 1994 08:49:37 GMT"
    claims = clause("o.open", KEY + "i", "NO"), clause("o.since", KEY + "i", day)
    web.publish(ontology("o", category("T") + relations), instance("o=o", *claims))
    assert web.ask(f'open(?x, NO), open(?x, False), since(?x, "{day}")') == {"i"}
    assert web.ask("open(?x, YES)") == set()
