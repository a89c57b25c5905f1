"""Settling drafts: checking a page's claims against their ontologies, once those are known."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

from ontologies.common.problems import Diagnostic
from ontologies.model import Claim, Kind, Ontology, UnresolvedClaim, Use, Value, values
from ontologies.shoe.basic_types import is_constant, read_untyped, read_value, spelling_of
from ontologies.shoe.names import Names
from ontologies.shoe.report import Flaw, Report, quoted

if TYPE_CHECKING:
    from ontologies.catalog import Catalog


class ResolvedClaims(NamedTuple):
    claims: list[Claim]
    waiting: list[UnresolvedClaim]
    """The drafts that need an ontology which is not known yet."""
    diagnostics: list[Diagnostic]


class _NotYet(Exception):
    """The draft needs an ontology that the catalog lacks."""


def settle(drafts: Iterable[UnresolvedClaim], catalog: "Catalog", url: str) -> ResolvedClaims:
    """Each draft becomes a claim, waits, or is left out with a warning. `url` is its page's."""
    claims, waiting, report = [], [], Report(url)
    for draft in drafts:
        with report.leaving_out("the claim", draft.line):
            try:
                claims.append(_claim(draft, catalog.names, url))
            except _NotYet:
                waiting.append(draft)
    return ResolvedClaims(claims, waiting, report.diagnostics())


def _claim(draft: UnresolvedClaim, names: Names, url: str) -> Claim:
    ontology = _known(names, draft.ontology, draft.version)
    term, home = names.locate(ontology, draft.name)
    meaning = names.resolve(ontology, draft.name, "category" if draft.is_category else "relation")
    kinds = names.kinds(meaning)
    if home is None or kinds is None:
        raise _NotYet
    args, spellings = [], []
    for written, kind in zip(_completed(draft, kinds), kinds, strict=True):
        if is_constant(written, kind):
            value = _constant(written.strip()[1:], draft, names, home)
        elif kind in (Kind.KEY, None) and written.strip() == "me":
            value = values.key(draft.claimant or url)
        else:
            value = read_value(written, kind, url) if kind else read_untyped(written, term, url)
        args.append(value)
        spellings.append(spelling_of(value, written))
    version = home.version if home.language == "shoe" else home.version_iri
    commits_to = (version,) if version or home.language == "shoe" else ()
    kept = tuple(spellings) if any(spellings) else ()
    return Claim(term, tuple(args), draft.claimant, commits_to, kept)


def _known(names: Names, id: str, version: str) -> Ontology:
    if found := names.used(Use(id, version)):
        return found
    raise _NotYet


def _completed(draft: UnresolvedClaim, kinds: tuple[Kind | None, ...]) -> list[str]:
    """Every argument. In a binary claim, the one that is left out is the enclosing instance."""
    if len(draft.args) > len(kinds):
        message = f"{quoted(draft.name)} takes {len(kinds)} arguments, not {len(draft.args)}"
        raise Flaw("wrong-arity", message)
    args = [*draft.args, *[None] * (len(kinds) - len(draft.args))]
    if None in args:
        gap = args.index(None)
        if len(args) != 2 or args == [None, None] or kinds[gap] not in (Kind.KEY, None):
            message = f"argument {gap + 1} of {quoted(draft.name)} is missing"
            raise Flaw("missing-argument", message, f'add <ARG POS="{gap + 1}" VALUE="…">')
    return ["me" if arg is None else arg for arg in args]


def _constant(written: str, draft: UnresolvedClaim, names: Names, home: Ontology) -> Value:
    """One with no prefix belongs to the ontology that the claim uses, or that has its term."""
    prefix, dot, rest = written.partition(".")
    if dot and prefix:
        declared = {known: (id, version) for known, id, version in draft.prefixes}
        if prefix not in declared:
            message = f"no USE-ONTOLOGY here declares the prefix {quoted(prefix)}"
            raise Flaw("unknown-prefix", message, "declare one with USE-ONTOLOGY")
        constant = names.resolve(_known(names, *declared[prefix]), rest, "constant")
    else:
        try:
            used = _known(names, draft.ontology, draft.version)
            constant = names.resolve(used, written, "constant")
        except Flaw:
            constant = names.resolve(home, written, "constant")
    if constant.home is None:
        raise _NotYet
    return values.key(constant.term.iri)
