"""The terms that have data, described for an agent that is about to write a query."""

from collections import Counter
from collections.abc import Iterator

from kb.engine import Snapshot
from kb.perspective import Perspective, Scope
from kb.query import Query
from kb.search.categories import count_categories
from kb.search.properties import Property, properties_of
from kb.search.statistics import statistics_of
from kb.things import describe
from ontologies.common.problems import ShoehornError
from ontologies.model import Atom, Kind, Term, Value, Variable
from ontologies.model.terms import term_for
from shoehorn.mcp.results import Json

_SAMPLE = 30
_EXAMPLES = 3
_EXAMPLE_LENGTH = 60


def terms_with_data(snapshot: Snapshot, under: Perspective, containing: str) -> list[Json]:
    """The categories, with their numbers of members, and then the relations."""
    statistics, counts = statistics_of(under), count_categories(snapshot, under)
    # What only the ontology itself fills, such as the days of the week, has no weight.
    filled = (c for c, count in counts.items() if count.may_have_any and statistics.weight(c))
    categories = sorted(filled, key=lambda c: (not statistics.stated(c), -counts[c].things, c))
    used = (r for r in statistics.relations if r in statistics.inhabited and statistics.weight(r))
    relations = sorted(used, key=lambda r: (-statistics.stated(r), r))
    return [
        {"term": _atom(under, c), "things" if n.is_exact else "about_things": n.things}
        for c in categories
        for n in [counts[c]]
        if _is_named(c, containing)
    ] + [{"term": _atom(under, r)} for r in relations if _is_named(r, containing)]


def relations_of(
    snapshot: Snapshot, scope: Scope, category: str, containing: str, window: slice
) -> tuple[Perspective, int, Iterator[Json]]:
    """The perspective, how many relations a category's members have, and those in the window."""
    # Reading a query gives the name the same perspective and the same errors as `query` would.
    question = snapshot.read(f"{category.partition('(')[0]}(?x)", scope)
    under, member = question.perspective, question.query.goal[0]
    if not isinstance(member, Atom) or len(question.query.goal) > 1:
        raise ShoehornError("`category` is the name of one category, such as Recipe")
    used = [
        each
        for each in properties_of(snapshot, under, member.term)
        if each.usage.share and _is_named(each.relation, containing)
    ]
    return under, len(used), (_described(snapshot, under, member, each) for each in used[window])


def _described(snapshot: Snapshot, under: Perspective, member: Atom, found: Property) -> Json:
    """A relation, with a few of its values: one of each kind first."""
    statistics, relation = statistics_of(under), found.relation
    others = tuple(Variable(f"y{step.end}") for step in found.steps)
    args = (*others[: found.position], *member.args, *others[found.position :])
    rows = snapshot.fetch(Query((member, Atom(relation, args)), (), others, limit=_SAMPLE), under)
    varied = {tuple(value.kind for value in row): row for row in reversed(rows)}
    plain = (row for row in rows if any(_is_telling(under, value) for value in row))
    examples = list(dict.fromkeys([*reversed(varied.values()), *plain]))[:_EXAMPLES]
    keys = {value for row in rows for value in row if value.kind is Kind.KEY}
    met = Counter(
        c for hit in describe(snapshot, under.scope, sorted(keys)) for c in hit.categories
    )
    linked = [under.vocabulary.name_of(c) for c, _ in met.most_common() if statistics.stated(c)]
    return {
        "term": _atom(under, relation, found.position),
        "share": round(found.usage.share, 2),
        "examples": [", ".join(map(_abridged, row)) for row in examples],
        **({"links_to": linked[:_EXAMPLES]} if linked else {}),
    }


def _is_telling(under: Perspective, value: Value) -> bool:
    """Whether a value is worth showing beside others of its kind. One key is like the next."""
    return value.kind is not Kind.KEY or term_for(value.text) in under.vocabulary.constants


def _abridged(value: Value) -> str:
    spelt = str(value)
    return spelt if len(spelt) <= _EXAMPLE_LENGTH else f"{spelt[:_EXAMPLE_LENGTH]}…{spelt[-1]}"


def _atom(under: Perspective, term: Term, position: int = 0) -> str:
    """The term as a condition, with ?x at `position`."""
    arity = statistics_of(under).arity(term)
    args = ["?y"] if arity == 2 else [f"?y{n}" for n in range(1, arity)]
    args.insert(position, "?x")
    return f"{under.vocabulary.name_of(term)}({', '.join(args)})"


def _is_named(term: Term, containing: str) -> bool:
    return containing.casefold() in term.name.casefold()
