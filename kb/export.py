"""Streaming claims out of the store, for `shoehorn export`."""

from collections.abc import Generator, Iterable

from kb.database import Connection, scalar
from kb.engine import Snapshot
from kb.perspective import Perspective
from kb.query import Query
from kb.store.encoding import unpacked
from ontologies.export import PageClaim
from ontologies.model import Atom, Claim, Kind, Term, Value, Variable

_AT_A_TIME = 5000
_PREDICATES = """
    SELECT id, ontology, name, kinds, commits_to, written_as, drafted OR wrapped FROM predicate
    WHERE claims > 0 AND (%(all)s OR id = ANY(%(ids)s)) ORDER BY id
"""
# Only ids are sorted. Texts are looked up as rows leave, so the first ones come early.
_CLAIMS = """
    SELECT (SELECT url FROM page WHERE id = c.page), p, spellings, places,
           (SELECT text FROM value WHERE id = claimant),
           (SELECT text FROM value WHERE id = a), (SELECT text FROM value WHERE id = b),
           CASE WHEN rest IS NOT NULL THEN ARRAY(
               SELECT (SELECT text FROM value WHERE id = arg) FROM unnest(rest) arg
           ) END
    FROM (
        SELECT * FROM claim JOIN unnest(%s::integer[], %s::integer[]) terms (p, term) USING (p)
        WHERE {where}
        ORDER BY page, claimant, a, CASE WHEN places IS NULL THEN p ELSE term END, places[1], p, b
    ) c
"""

Claims = Generator[PageClaim, None, None]


def stated_claims(
    connection: Connection,
    predicates: Iterable[int] | None = None,
    *,
    where: str = "true",
    by_document: bool = False,
) -> Claims:
    """The claims of these stored predicates, or all: by page, as spelt, and lists in order.

    `where` is a condition on `claim`. With `by_document`, a named graph is not a page of its own.
    """
    rows = connection.execute(
        _PREDICATES, {"all": predicates is None, "ids": list(predicates or ())}
    )
    known = {
        p: (Term(ontology, name), tuple(map(Kind, kinds)), tuple(commits_to), written_as, is_shoe)
        for p, ontology, name, kinds, commits_to, written_as, is_shoe in rows
    }
    if not known:
        return
    # A list's values may be of several kinds, so its claims are sorted by term, not by predicate.
    firsts: dict[Term, int] = {}
    terms = [firsts.setdefault(term, p) for p, (term, *_) in known.items()]
    with connection.cursor("stated") as cursor:
        cursor.itersize = _AT_A_TIME
        cursor.execute(_CLAIMS.format(where=where), [list(known), terms])
        for url, p, spelt, places, claimant, a, b, rest in cursor:
            term, kinds, commits_to, written_as, is_shoe = known[p]
            args = tuple(map(Value, kinds, (a, b, *(rest or ()))))
            spellings = unpacked(spelt, args) if spelt else ()
            claim = Claim(
                term, args, claimant or "", commits_to, spellings, written_as, tuple(places or ())
            )
            # In RDF only a named graph is a claimant, and it stands for a page.
            yield PageClaim(url if is_shoe or by_document else claimant or url, claim)


def claims_under(snapshot: Snapshot, perspective: Perspective) -> Claims:
    """The stated claims that a perspective sees, and then what it infers that none of them states.

    Memory holds the stated claims of one inferred term at a time.
    """
    vocabulary, connection = perspective.vocabulary, snapshot.connection
    terms = sorted({*vocabulary.categories, *vocabulary.relations})
    yield from stated_claims(
        connection, [p.id for term in terms for p in perspective.claims_of(term)]
    )
    versions = {each.id: (each.version,) for each in reversed(vocabulary.ontologies)}
    for term in terms:
        seen = perspective.claims_of(term)
        by_this_name = [p.id for p in seen if p.term == term]
        if not perspective.rules_for(term) and len(by_this_name) == len(seen):
            continue
        stated = {each.claim.args for each in stated_claims(connection, by_this_name)}
        commits_to = () if term.is_rdf else versions.get(term.ontology, ())
        for arity in sorted(vocabulary.arities(term)):
            goal = Atom(term, tuple(Variable(f"x{n}") for n in range(arity)))
            for args in snapshot.rows(Query((goal,)), perspective):
                if args not in stated:
                    yield PageClaim("", Claim(term, args, commits_to=commits_to))


def count_waiting(connection: Connection) -> int:
    """The number of waiting claims. Export omits them, as their arguments have no kinds yet."""
    return int(scalar(connection, "SELECT coalesce(sum(waiting), 0) FROM page"))
