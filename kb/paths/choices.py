"""What a path query can choose from: the taxonomies, individuals by name, and relations."""

from collections.abc import Iterator

from kb.engine import Snapshot
from kb.paths.query import PathQuery, StepRelation
from kb.paths.reachability import PathRole
from kb.perspective import Perspective
from kb.query import Query
from kb.search.completion import complete_among
from kb.search.statistics import statistics_of
from ontologies.model import Term, Value, Variable


def taxonomy(query: PathQuery, role: PathRole) -> Iterator[tuple[Term, int]]:
    """The categories that suit the role and may have members, in tree order with their depths.

    They come from the ontology and the statistics, so they cost the same for any amount of data.
    """
    statistics = statistics_of(query.perspective)
    declared = [
        statistics.expected(link.relation, int(link.material_first == (role is PathRole.VIA)))
        for link in (query.input, query.output)
    ]
    suiting = statistics.below(set().union(*declared)) if all(declared) else statistics.categories
    waiting = statistics.inhabited.intersection(suiting, statistics.categories)

    def by_name(category: Term) -> tuple[str, Term]:
        return category.name.casefold(), category

    # Categories on a cycle of is-a have no root above them, and come last.
    starts = sorted(
        waiting, key=lambda c: (not waiting.isdisjoint(statistics.parents[c]), by_name(c))
    )
    pending = [(category, 0) for category in reversed(starts)]
    while pending:
        category, depth = pending.pop()
        if category in waiting:
            waiting.remove(category)
            yield category, depth
            children = sorted(statistics.children[category], key=by_name, reverse=True)
            pending += ((child, depth + 1) for child in children)


def individuals(
    snapshot: Snapshot, query: PathQuery, role: PathRole, typed: str
) -> list[tuple[Value, str]]:
    """The individuals that can take the role and have `typed` in their names, with the names."""
    process, material = Variable("process"), Variable("material")
    link = query.output if role is PathRole.PRODUCT else query.input
    able = Query(
        (link.atom(process, material),), (), (process if role is PathRole.VIA else material,)
    )
    return complete_among(snapshot, query.perspective, able, link.relation, typed)


def links(under: Perspective) -> list[StepRelation]:
    """Every relation of two arguments that may hold of something, in both directions."""
    statistics = statistics_of(under)
    binary = [
        r for r in statistics.relations if r in statistics.inhabited and statistics.arity(r) == 2
    ]
    binary.sort(key=lambda relation: relation.name.casefold())
    return [StepRelation(relation, backwards) for backwards in (False, True) for relation in binary]
