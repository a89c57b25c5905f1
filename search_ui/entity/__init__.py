"""The entity page: all that is stated or inferred of one thing, and who says so."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from flask import abort, render_template, request
from flask.typing import ResponseReturnValue

from kb.identity.notes import left_apart
from kb.indexing.roles import is_naming
from kb.perspective import Perspective, Trust
from kb.query import Query
from kb.search.entity import Group, describe, gather, seen_by, widest_perspective
from kb.search.form import Path, Pattern, Step
from kb.search.names import names_of
from kb.search.parts import parts_among
from kb.search.query_builder import text_of
from kb.search.statistics import statistics_of
from kb.search.telling import is_about_the_page, telling_paths
from kb.search.traversal import is_stated
from ontologies.model import Atom, Comparison, Kind, Operator, Value, Variable, values
from search_ui.entity.parts import PartViewer
from search_ui.search.cards import image_of
from search_ui.search.request import form_url
from search_ui.search.sentences import argument_name, heading, relating
from search_ui.shell import blueprint_for, link, names, route_with_json, scope, snapshot, wants_json
from search_ui.shell.answers import why_url
from search_ui.shell.values import value_json

blueprint = blueprint_for("entity", __name__)

_FEW = 3
_PATH_STEPS = ("hasInput", "hasOutput")


@route_with_json(blueprint, "/entity")
def show() -> ResponseReturnValue:
    key = values.key(request.args.get("key", "").strip() or abort(400, "name a key"))
    current = snapshot()
    under, keys, mentions = gather(current, scope(), key)
    groups = describe(current, under, key, mentions)
    if not groups and not mentions and scope().trust == Trust():
        abort(404, f"no page says anything of {key.text[:200]}")
    named = names(
        [key, *keys[:1], *(value for group in groups for args in group.claims for value in args)]
    )
    if keys[0] in named:
        named[key] = named[keys[0]]
    notes = left_apart(current.same_as(under, [key]))
    unseen = [m for m in mentions if not seen_by(under, [m])]
    if wants_json():
        return {
            "perspective": str(under),
            "thing": value_json(key, named),
            "keys": [each.text for each in keys],
            "notes": notes,
            "groups": [_group_json(group, named) for group in groups],
            "unseen": len(unseen),
        }
    origins = [o for group in groups for stating in group.claims.values() for o in stating]
    related = [g for g in groups if g.role.arity > 1 and not _only_restates_keys(g, keys)]
    other = widest_perspective(current, replace(scope(), ontologies=()), unseen) if unseen else None
    categories = _nearest_first([g for g in groups if g.role.arity == 1], under)
    telling = telling_paths(current, under, categories[0].role.term).on_cards if categories else []
    restated = _restatements(related, under)
    related = [group for group in related if group not in restated]
    outgoing = _in_reading_order([g for g in related if g.role.position == 0], telling)
    parts = parts_among(
        current, under, (v for g in outgoing for args in g.claims for v in args[1:])
    )
    parts = {each: part for each, part in parts.items() if each not in keys}
    inside = (v for part in parts.values() for found in part.values.values() for v in found)
    return render_template(
        "entity/entity.html",
        key=key,
        keys=keys,
        notes=notes,
        under=under,
        names=named,
        categories=categories,
        restated=restated,
        outgoing=outgoing,
        parts=PartViewer(parts, names_of(current, inside, scope().trust), under),
        image=image_of(keys[0], under),
        incoming=[g for g in related if g.role.position > 0],
        has_paths=any(g.role.term.name in _PATH_STEPS and g.role.position for g in groups),
        pages={origin.url: origin for origin in origins},
        counts=Counter(origin.url for origin in origins),
        unseen=len(unseen),
        other=other if other and seen_by(other, unseen) else None,
        page=_Links(under, key),
    )


def _in_reading_order(groups: list[Group], telling: Sequence[Path]) -> list[Group]:
    """A description first, then what a card shows, the lists, and last what surrounds them."""
    ranks = {path[0].relation: n for n, path in reversed(list(enumerate(telling)))}

    def place(group: Group) -> tuple[int, int]:
        term, found = group.role.term, _values_of(group)
        if term.name == "description":
            return 0, 0
        if is_about_the_page(term) or is_naming(term) or term.name == "isPartOf":
            return 4, 0
        if len(found) > _FEW:
            return 2, sum(value.kind is Kind.KEY for value in found)
        return (1, ranks[term]) if term in ranks else (3, 0)

    return sorted(groups, key=place)


def _values_of(group: Group) -> set[Value]:
    return {arg for args in group.claims for n, arg in enumerate(args) if n != group.role.position}


def _restatements(groups: list[Group], under: Perspective) -> list[Group]:
    """The inferred groups that only repeat stated values under a wider or an inverse relation."""
    stated = [group for group in groups if any(group.claims.values())]
    said = set().union(*map(_values_of, stated))
    return [
        group
        for group in groups
        if group not in stated
        and _values_of(group) <= said
        and is_stated(under, Step(group.role.term))
    ]


def _only_restates_keys(group: Group, keys: Sequence[Value]) -> bool:
    """Whether the group only links the thing's keys to each other, which their list shows."""
    return len(keys) > 1 and all(set(args) == {keys[0]} for args in group.claims)


class _Links:
    """The labels and links that the template needs for each group."""

    def __init__(self, under: Perspective, key: Value) -> None:
        self._under, self._key = under, key

    def label(self, group: Group) -> str:
        term, arity, position = group.role
        if arity == 2:
            return heading((Step(term, position, 1 - position),), self._under)
        return relating(term, position, self._under).removeprefix("has ")

    def argument(self, group: Group, position: int) -> str:
        return argument_name(group.role.term, position, self._under)

    def members(self, group: Group) -> str:
        return form_url(self._under, Pattern(group.role.term))

    def everything(self, group: Group) -> str:
        return link("editor.ask", self._under, q=text_of(self._query(group), self._under))

    def why(self, group: Group, args: Sequence[Value]) -> str:
        query, position = self._query(group), group.role.position
        row = (*args[:position], *args[position + 1 :])
        return why_url(text_of(query, self._under), query, row, self._under)

    def why_same(self, other: Value) -> str:
        query = Query((Comparison(other, Operator.EQUAL, self._key),))
        return why_url(f"{other} = {self._key}", query, (), self._under)

    def _query(self, group: Group) -> Query:
        term, arity, position = group.role
        args = (self._key if n == position else Variable(f"x{n + 1}") for n in range(arity))
        return Query((Atom(term, tuple(args)),))


def _nearest_first(groups: list[Group], under: Perspective) -> list[Group]:
    """Sort groups of category claims, the most specific category first."""
    return sorted(groups, key=lambda group: -len(statistics_of(under).above([group.role.term])))


def _group_json(group: Group, named: Mapping[Value, str]) -> dict[str, Any]:
    return {
        "term": group.role.term.iri,
        "position": group.role.position + 1,
        "disputed": group.is_disputed,
        "truncated": group.is_cut,
        "claims": [
            {
                "args": [value_json(value, named) for value in args],
                "inferred": not origins,
                "sources": [
                    {"page": o.url, "claimant": o.claimant, "fetched": o.fetched.isoformat()}
                    for o in origins
                ],
            }
            for args, origins in group.listing()
        ],
    }
