"""Name resolution: checking a page's SHOE claims against their ontologies, once those are known."""

from collections.abc import Iterable
from typing import NamedTuple

from ontologies.common.problems import Diagnostic
from ontologies.model import Claim, Kind, Ontology, UnresolvedClaim, Use, Value, values
from ontologies.shoe.basic_types import is_constant, read_untyped, read_value, spelling_of
from ontologies.shoe.names import KnownOntologies, NameResolver
from ontologies.shoe.report import Flaw, WarningLog, quoted


class ResolvedClaims(NamedTuple):
    claims: list[Claim]
    waiting: list[UnresolvedClaim]
    """The claims that need an ontology which is not known yet."""
    diagnostics: list[Diagnostic]


class _OntologyMissing(Exception):
    """The claim needs an ontology that the catalog lacks."""


def resolve_names(
    unresolved: Iterable[UnresolvedClaim], catalog: KnownOntologies, url: str
) -> ResolvedClaims:
    """Each claim is resolved, waits, or is left out with a warning. `url` is its page's."""
    claims, waiting, report = [], [], WarningLog(url)
    for claim in unresolved:
        with report.leaving_out("the claim", claim.line):
            try:
                claims.append(_resolved(claim, catalog.names, url))
            except _OntologyMissing:
                waiting.append(claim)
    return ResolvedClaims(claims, waiting, report.diagnostics())


def _resolved(claim: UnresolvedClaim, names: NameResolver, url: str) -> Claim:
    ontology = _known(names, claim.ontology, claim.version)
    term, home = names.locate(ontology, claim.name)
    meaning = names.resolve(ontology, claim.name, "category" if claim.is_category else "relation")
    kinds = names.kinds(meaning)
    if home is None or kinds is None:
        raise _OntologyMissing
    args, spellings = [], []
    for written, kind in zip(_completed(claim, kinds), kinds, strict=True):
        if is_constant(written, kind):
            value = _constant(written.strip()[1:], claim, names, home)
        elif kind in (Kind.KEY, None) and written.strip() == "me":
            value = values.key(claim.claimant or url)
        else:
            value = read_value(written, kind, url) if kind else read_untyped(written, term, url)
        args.append(value)
        spellings.append(spelling_of(value, written))
    version = home.version if home.language == "shoe" else home.version_iri
    commits_to = (version,) if version or home.language == "shoe" else ()
    kept = tuple(spellings) if any(spellings) else ()
    return Claim(term, tuple(args), claim.claimant, commits_to, kept)


def _known(names: NameResolver, id: str, version: str) -> Ontology:
    if found := names.used(Use(id, version)):
        return found
    raise _OntologyMissing


def _completed(claim: UnresolvedClaim, kinds: tuple[Kind | None, ...]) -> list[str]:
    """Every argument. In a binary claim, the one that is left out is the enclosing instance."""
    if len(claim.args) > len(kinds):
        message = f"{quoted(claim.name)} takes {len(kinds)} arguments, not {len(claim.args)}"
        raise Flaw("wrong-arity", message)
    args = [*claim.args, *[None] * (len(kinds) - len(claim.args))]
    if None in args:
        gap = args.index(None)
        if len(args) != 2 or args == [None, None] or kinds[gap] not in (Kind.KEY, None):
            message = f"argument {gap + 1} of {quoted(claim.name)} is missing"
            raise Flaw("missing-argument", message, f'add <ARG POS="{gap + 1}" VALUE="…">')
    return ["me" if arg is None else arg for arg in args]


def _constant(written: str, claim: UnresolvedClaim, names: NameResolver, home: Ontology) -> Value:
    """One with no prefix belongs to the ontology that the claim uses, or that has its term."""
    prefix, dot, rest = written.partition(".")
    if dot and prefix:
        declared = {known: (id, version) for known, id, version in claim.prefixes}
        if prefix not in declared:
            message = f"no USE-ONTOLOGY here declares the prefix {quoted(prefix)}"
            raise Flaw("unknown-prefix", message, "declare one with USE-ONTOLOGY")
        constant = names.resolve(_known(names, *declared[prefix]), rest, "constant")
    else:
        try:
            used = _known(names, claim.ontology, claim.version)
            constant = names.resolve(used, written, "constant")
        except Flaw:
            constant = names.resolve(home, written, "constant")
    if constant.home is None:
        raise _OntologyMissing
    return values.key(constant.term.iri)
