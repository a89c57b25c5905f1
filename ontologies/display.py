"""Showing terms and axioms to people: by label where a name is opaque, and never two alike."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import cached_property

from ontologies.common.problems import ShoehornError, did_you_mean
from ontologies.model import Atom, Negation, Ontology, Premise, Rule, Term, canonical_iri, term_for
from ontologies.model import axioms as dl
from ontologies.model.wording import is_opaque, listed
from ontologies.rdf import home_namespace


class TermNames:
    """The names of the terms of some ontologies. Where they disagree, the first one holds."""

    def __init__(self, ontologies: Iterable[Ontology]) -> None:
        self._ontologies = tuple(dict.fromkeys(ontologies))

    def show(self, term: Term | str) -> str:
        """A term or an IRI in a sentence or a table: `Recipe`, or `PATO_0000322 (red)`."""
        iri = term if isinstance(term, str) else term.iri
        return self.beside(self._name(iri), iri)

    def axiom(self, axiom: object) -> str:
        """An axiom or a concept in Manchester syntax. A label is quoted, as Protégé does it."""

        def name(iri: str) -> str:
            if not (label := self._needed_label(iri)):
                return self._name(iri)
            return f"'{label}'" if self._label_uses[label] == 1 else f"'{label}' {self._name(iri)}"

        return dl.manchester(axiom, name)

    def datalog(self, item: Premise | Rule) -> str:
        """A condition or a rule as a query can spell it: `'red'(?x)` for `PATO_0000322(?x)`."""
        match item:
            case Rule():
                return str(item.renamed(self._as_asked))
            case Atom(term, args):
                return str(Atom(self._as_asked(term), args))
            case Negation(atom):
                return f"not {self.datalog(atom)}"
        return str(item)

    def beside(self, text: str, iri: str) -> str:
        """Text that stands for an IRI, with its label after it if its name is opaque."""
        label = self._needed_label(iri)
        return f"{text} ({label})" if label else text

    def knows(self, iri: str) -> bool:
        """Whether the ontologies define or declare it, so that its name says enough."""
        return iri in self._namesakes.get(dl.short(iri), ())

    def find(self, text: str, among: Iterable[str]) -> str:
        """The one IRI that a user means by an IRI, a name, a prefixed name or a label."""
        iris, wanted = sorted(among), text.strip().strip("<>'\"")
        for spellings in (
            lambda iri: (iri, self._name(iri), self.show(iri)),
            lambda iri: (dl.short(iri), self._prefixed(iri), dl.short(iri).replace("_", ":")),
            lambda iri: (self._labels.get(iri),),
        ):
            found = [iri for iri in iris if canonical_iri(wanted) in spellings(iri)]
            if len(found) > 1:
                raise ShoehornError(f"{text!r} could be any of {listed(found, 8)}")
            if found:
                return found[0]
        known = (name for iri in iris for name in (dl.short(iri), self._labels.get(iri)) if name)
        hint = did_you_mean(wanted, known)
        raise ShoehornError(f"no class is called {text!r}{f' ({hint})' if hint else ''}")

    def _as_asked(self, term: Term) -> Term:
        """A term that prints as its label, where that is needed and stands for no other."""
        label = self._needed_label(term.iri)
        if not label or self._label_uses[label] > 1:
            return term
        return term._replace(name="'{}'".format(re.sub(r"['\\]", r"\\\g<0>", label)))

    def _needed_label(self, iri: str) -> str:
        name = dl.short(iri)
        label = self._labels.get(iri, "") if is_opaque(name) else ""
        return "" if label == name else label

    def _name(self, iri: str) -> str:
        if iri.startswith("_:"):
            return f"_:unnamed{self._unnamed.setdefault(iri, len(self._unnamed) + 1)}"
        name = dl.short(iri)
        if not self._namesakes.get(name, set()) - {iri}:
            return name
        is_at_home = term_for(iri).ontology == home_namespace(self._ontologies[0])
        return name if is_at_home else self._prefixed(iri)

    def _prefixed(self, iri: str) -> str:
        term = term_for(iri)
        prefix = self._prefixes.get(term.ontology) if term.is_rdf else term.ontology
        return f"{prefix}:{term.name}" if prefix else f"<{iri}>"

    @cached_property
    def _labels(self) -> dict[str, str]:
        labels: dict[str, str] = {}
        for ontology in reversed(self._ontologies):
            labels |= ontology.declarations.labels
            for defined in (ontology.categories, ontology.relations, ontology.constants):
                labels |= {term.iri: each.label for term, each in defined.items() if each.label}
        return {iri: " ".join(label.split()) for iri, label in labels.items()}

    @cached_property
    def _label_uses(self) -> Counter[str]:
        return Counter(self._labels.values())

    @cached_property
    def _namesakes(self) -> dict[str, set[str]]:
        found = defaultdict(set)
        for ontology in self._ontologies:
            terms = (*ontology.categories, *ontology.relations, *ontology.constants)
            for iri in (*(term.iri for term in terms), *ontology.declarations.typed):
                found[dl.short(iri)].add(iri)
        return found

    @cached_property
    def _prefixes(self) -> dict[str, str]:
        pairs = (pair for each in reversed(self._ontologies) for pair in each.prefixes.items())
        return {canonical_iri(namespace): prefix for prefix, namespace in pairs if prefix}

    @cached_property
    def _unnamed(self) -> dict[str, int]:
        """Blank nodes are numbered in the document's order, since a parser's labels are random."""
        axioms = (a for o in self._ontologies if o.declarations.anonymous for a in o.axioms)
        parts = (part for axiom in axioms for part in dl.parts(axiom))
        blanks = dict.fromkeys(p for p in parts if isinstance(p, str) and p.startswith("_:"))
        return {label: number for number, label in enumerate(blanks, 1)}
