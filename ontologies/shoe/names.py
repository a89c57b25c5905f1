"""What a name stands for: following chains of prefixes, and then renames."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from itertools import chain, islice
from typing import Literal, NamedTuple, Protocol

from ontologies.common.problems import did_you_mean
from ontologies.model import Argument, Kind, Ontology, Term, Use
from ontologies.rdf import home_namespace
from ontologies.shoe.basic_types import kind_of_type
from ontologies.shoe.report import Flaw, quoted

Sort = Literal["category", "relation", "constant", "type"]

_MOST_CANDIDATES = 5000


class Meaning(NamedTuple):
    """A term, and the version that defines it: None while that one is not known."""

    term: Term
    home: Ontology | None

    @property
    def sort(self) -> Sort | None:
        if self.home is None:
            return None
        if self.term in self.home.categories:
            return "category"
        if self.term in self.home.relations:
            return "relation"
        return "constant" if self.term in self.home.constants else "type"


class NameResolver:
    """Looks names up in ontologies that are not linked, so that they may use one another."""

    def __init__(self, used: Callable[[Use], Ontology | None], base: Ontology) -> None:
        self.used, self._base = used, base
        self._tables: dict[Ontology, tuple[dict[str, Use], dict[str, Term]]] = {}
        self._kinds: dict[Meaning, tuple[Kind | None, ...]] = {}
        self._aliases: dict[Meaning, Meaning | Flaw] = {}

    def locate(self, scope: Ontology, written: str) -> Meaning:
        """The name at the end of the prefix chain, which may be an alias."""
        *prefixes, name = written.split(".")
        if prefixes[:1] == [""]:
            scope, prefixes = self._base, prefixes[1:]
        for step, prefix in enumerate(prefixes, 1):
            uses = self._table(scope)[0]
            if prefix not in uses:
                message = f"{scope} has no prefix {quoted(prefix)}"
                raise Flaw("unknown-prefix", message, partial(did_you_mean, prefix, uses))
            if (found := self.used(uses[prefix])) is None:
                return Meaning(Term(uses[prefix].id, ".".join((*prefixes[step:], name))), None)
            scope = found
        if term := self._table(scope)[1].get(name):
            return Meaning(term, scope)
        if not prefixes and (basic := Term(self._base.id, name)) in self._base.types:
            return Meaning(basic, self._base)
        message = f"{scope} has no term {quoted(name)}"
        raise Flaw("unknown-term", message, partial(self._suggest, scope, name))

    def resolve(self, scope: Ontology, written: str | Term, *sorts: Sort) -> Meaning:
        """The definition that a name leads to. If sorts are given, it must be of one of them."""
        found = (
            self.locate(scope, written) if isinstance(written, str) else self._find(scope, written)
        )
        meaning = self._unalias(found)
        if sorts and meaning.sort and meaning.sort not in sorts:
            message = f"{quoted(found.term.name)} is a {meaning.sort}, not a {' or '.join(sorts)}"
            raise Flaw("wrong-sort", message)
        return meaning

    def argument(self, scope: Ontology, written: Argument) -> Argument:
        """A DEF-ARG with its TYPE looked up. An unknown ontology's counts as a category."""
        if written.kind or len(written.categories) != 1:
            return written  # linked already
        meaning = self.resolve(scope, written.categories[0], "category", "type")
        if meaning.sort == "type":
            kind = kind_of_type(meaning.term)
            own_type = () if meaning.home is self._base else (meaning.term,)
            return Argument(kind=kind, hints=own_type, label=written.label)
        return Argument((meaning.term,), Kind.KEY, label=written.label)

    def kinds(self, meaning: Meaning) -> tuple[Kind | None, ...] | None:
        """What each argument of a category or relation must be, if its definition is known."""
        home = meaning.home
        if home is None:
            return None
        if meaning.sort == "category":
            return (Kind.KEY,)
        if meaning not in self._kinds:
            args = home.relations[meaning.term].args
            self._kinds[meaning] = tuple(self._kind(home, argument) for argument in args)
        return self._kinds[meaning]

    def _kind(self, home: Ontology, argument: Argument) -> Kind | None:
        try:
            return self.argument(home, argument).kind if home.language == "shoe" else argument.kind
        except Flaw:  # reported when the ontology is linked
            return None

    def _unalias(self, meaning: Meaning) -> Meaning:
        aliases: dict[Meaning, None] = {}
        end: Meaning | Flaw = meaning
        while isinstance(end, Meaning) and (home := end.home) and end.term in home.renames:
            if end in aliases:
                end = Flaw("rename-cycle", f"{quoted(end.term.name)} is renamed in a circle")
            else:
                aliases[end] = None
                end = self._aliases.get(end) or self._step(home, end.term)
        self._aliases.update(dict.fromkeys(aliases, end))
        if isinstance(end, Flaw):
            raise Flaw(end.code, end.message, end.suggestion)
        return end

    def _step(self, home: Ontology, alias: Term) -> Meaning | Flaw:
        try:
            return self._find(home, home.renames[alias])
        except Flaw as flaw:
            return flaw

    def _find(self, scope: Ontology, mention: Term) -> Meaning:
        """A mention is a name as its author wrote it, or else some ontology's own term."""
        for _, ontology in self.routes(scope):
            if ontology.language == "shoe" and ontology.id == mention.ontology:
                return self.locate(ontology, mention.name)
            if any(mention in terms for terms in _definitions(ontology)):
                return Meaning(mention, ontology)
        return Meaning(mention, None)

    def routes(self, scope: Ontology) -> Iterator[tuple[str, Ontology]]:
        """`scope` and all that it extends, each with the shortest chain of prefixes to it."""
        queue, seen = [("", scope), (".", self._base)], {scope, self._base}
        for route, ontology in queue:
            yield route, ontology
            for use in ontology.uses:
                if (other := self.used(use)) and other not in seen:
                    seen.add(other)
                    queue.append((f"{route}{use.prefix}.", other))

    def _table(self, ontology: Ontology) -> tuple[dict[str, Use], dict[str, Term]]:
        """Its uses by prefix, and its terms by name."""
        if ontology not in self._tables:
            uses = {use.prefix: use for use in ontology.uses if use.prefix}
            # An RDF ontology may also declare foreign terms, which must not hide its own.
            home = home_namespace(ontology)
            terms = sorted(chain(*_definitions(ontology)), key=lambda term: term.ontology == home)
            self._tables[ontology] = uses, {term.name: term for term in terms}
        return self._tables[ontology]

    def _suggest(self, scope: Ontology, name: str) -> str:
        """The nearest names, as `scope` must write them."""
        written: dict[str, str] = {}
        for route, ontology in self.routes(scope):
            for known in islice(self._table(ontology)[1], _MOST_CANDIDATES - len(written)):
                written.setdefault(known, route + known)
        if name in written:
            return f"did you mean {written[name]}?"
        own = islice(self._table(scope)[1], _MOST_CANDIDATES)
        return did_you_mean(name, own) or did_you_mean(name, written.values())


class KnownOntologies(Protocol):
    """What this package needs of a `Catalog`. The catalog itself is built on this package."""

    names: NameResolver

    def get(self, id: str, version: str) -> Ontology | None: ...
    def versions(self, id: str) -> list[Ontology]: ...
    def used(self, use: Use) -> Ontology | None: ...
    def extended(self, ontology: Ontology) -> list[Ontology]: ...


def _definitions(o: Ontology) -> tuple[Mapping[Term, object], ...]:
    return o.types, o.constants, o.categories, o.relations, o.renames
