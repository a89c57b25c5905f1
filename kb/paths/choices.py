"""What an inquiry can choose from: the taxonomies, individuals by name, and relations."""

from collections.abc import Iterator

from kb.engine import Snapshot
from kb.paths.inquiry import Inquiry, Link
from kb.paths.reach import Role
from kb.perspective import Perspective
from kb.query import Query
from kb.search.completion import complete_among
from kb.search.statistics import census_of
from ontologies.model import Term, Value, Variable


def taxonomy(inquiry: Inquiry, role: Role) -> Iterator[tuple[Term, int]]:
    """The categories that suit the role and may have members, in tree order with their depths.

    They come from the ontology and the statistics, so they cost the same for any amount of data.
    """
    statistics = census_of(inquiry.perspective)
    declared = [
        statistics.expected(link.relation, int(link.material_first == (role is Role.VIA)))
        for link in (inquiry.input, inquiry.output)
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
    snapshot: Snapshot, inquiry: Inquiry, role: Role, typed: str
) -> list[tuple[Value, str]]:
    """Those that can take the role and have `typed` in their names, each with its name."""
    process, material = Variable("process"), Variable("material")
    link = inquiry.output if role is Role.PRODUCT else inquiry.input
    query = Query((link.atom(process, material),), (), (process if role is Role.VIA else material,))
    return complete_among(snapshot, inquiry.perspective, query, link.relation, typed)


def links(under: Perspective) -> list[Link]:
    """Every relation of two arguments that may hold of something, in both directions."""
    statistics = census_of(under)
    binary = [
        r for r in statistics.relations if r in statistics.inhabited and statistics.arity(r) == 2
    ]
    binary.sort(key=lambda relation: relation.name.casefold())
    return [Link(relation, backwards) for backwards in (False, True) for relation in binary]
