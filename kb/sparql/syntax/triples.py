"""The grammar of triple patterns, with their blank nodes, lists and property paths."""

from kb.query.model import MOST_CONDITIONS
from kb.sparql.algebra import PropertyPath, Slot, TriplePattern
from kb.sparql.syntax.expressions import ExpressionParser
from kb.sparql.syntax.tokens import NUMBERS
from kb.sparql.terms import TYPE, RdfTerm, iri
from ontologies.rdf.namespaces import RDF

_FIRST, _REST, _NIL = (iri(RDF + name) for name in ("first", "rest", "nil"))
_SUBJECTS = ("variable", "iri", "name", "blank", "string", "TRUE", "FALSE", "[", "(", *NUMBERS)
_VERBS = ("variable", "iri", "name", "a", "^", "!", "(")


class TripleReader:
    """Reads the triples of one basic graph pattern, or of a template, into `triples`."""

    def __init__(
        self, parser: ExpressionParser, labels: dict[str, "TripleReader"], *, paths: bool = True
    ) -> None:
        """`labels` has the reader in which each blank node's label was first used."""
        self.triples: list[TriplePattern] = []
        self._parser = parser
        self._labels = labels
        self._paths = paths

    def read(self) -> None:
        """Read any triples that come next, with the points between and after them."""
        parser = self._parser
        while parser.at(*_SUBJECTS):
            before = len(self.triples)
            subject = self._node()
            if len(self.triples) == before or parser.at(*_VERBS):
                self._properties(subject)
            if not parser.take("."):
                if parser.at(*_SUBJECTS):
                    raise parser.unexpected("a point between two triples")
                return

    def _properties(self, subject: Slot) -> None:
        parser = self._parser
        while True:
            verb = self._verb()
            while True:
                place = len(self.triples)
                self._add(place, TriplePattern(subject, verb, self._node()))
                if not parser.take(","):
                    break
            if not parser.take(";"):
                return
            while parser.take(";"):
                pass
            if not parser.at(*_VERBS):
                return

    def _add(self, place: int, triple: TriplePattern) -> None:
        if len(self.triples) == MOST_CONDITIONS:
            message = f"a group has more than {MOST_CONDITIONS} triple patterns"
            raise self._parser.error(message, self._parser.token, code="too-large")
        self.triples.insert(place, triple)

    def _node(self) -> Slot:
        parser = self._parser
        if parser.at("variable"):
            return parser.variable()
        if label := parser.take("blank"):
            if self._labels.setdefault(label.text, self) is not self:
                message = f"{label.text} is used in two basic graph patterns"
                raise parser.error(message, label, "use a variable")
            return f"blank {label.text}"
        if parser.take("["):
            node = parser.hidden("blank")
            if not parser.at("]"):
                self._properties(node)
            parser.expect("]")
            return node
        return self._list() if parser.take("(") else parser.constant("a variable or a term")

    def _list(self) -> Slot:
        cells: list[Slot] = []
        while not self._parser.take(")"):
            cells.append(self._parser.hidden("blank"))
            self._add(len(self.triples), TriplePattern(cells[-1], _FIRST, self._node()))
        for cell, rest in zip(cells, [*cells[1:], _NIL], strict=False):
            self._add(len(self.triples), TriplePattern(cell, _REST, rest))
        return cells[0] if cells else _NIL

    def _verb(self) -> Slot | PropertyPath:
        if self._parser.at("variable"):
            return self._parser.variable()
        return self._alternatives() if self._paths else self._property()

    def _property(self) -> RdfTerm:
        if not self._parser.at("a", "iri", "name"):
            raise self._parser.unexpected("a property")
        return TYPE if self._parser.take("a") else self._parser.iri()

    def _alternatives(self) -> RdfTerm | PropertyPath:
        parts = [self._sequence()]
        while self._parser.take("|"):
            parts.append(self._sequence())
        return PropertyPath("|", tuple(parts)) if len(parts) > 1 else parts[0]

    def _sequence(self) -> RdfTerm | PropertyPath:
        parts = [self._step()]
        while self._parser.take("/"):
            parts.append(self._step())
        return PropertyPath("/", tuple(parts)) if len(parts) > 1 else parts[0]

    def _step(self) -> RdfTerm | PropertyPath:
        parser = self._parser
        is_inverse = parser.take("^")
        if parser.take("("):
            path = self._alternatives()
            parser.expect(")")
        else:
            path = self._negated() if parser.take("!") else self._property()
        for operator in ("*", "+", "?"):
            if parser.take(operator):
                path = PropertyPath(operator, (path,))
                break
        return PropertyPath("^", (path,)) if is_inverse else path

    def _negated(self) -> PropertyPath:
        parser = self._parser
        forward: list[RdfTerm] = []
        backward: list[RdfTerm] = []
        in_brackets = parser.take("(")
        has_more = not (in_brackets and parser.at(")"))
        while has_more:
            (backward if parser.take("^") else forward).append(self._property())
            has_more = bool(in_brackets and parser.take("|"))
        if in_brackets:
            parser.expect(")")
        along = PropertyPath("!", tuple(forward))
        against = PropertyPath("^", (PropertyPath("!", tuple(backward)),))
        if forward and backward:
            return PropertyPath("|", (along, against))
        return against if backward else along
