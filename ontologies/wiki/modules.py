"""A package's pages, read as one module of axioms, rules and ranks."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

from lark import Token

from ontologies.common.problems import did_you_mean
from ontologies.model import BASE_ONTOLOGY, Origin, Rule, RuleKind
from ontologies.model import axioms as dl
from ontologies.rdf.namespaces import RDFS
from ontologies.wiki.entities import Entity
from ontologies.wiki.model import (
    HEADER,
    PageId,
    Sort,
    StatementError,
    StatementPlace,
    Visibility,
    WikiDiagnostic,
    parent_of,
)
from ontologies.wiki.names import WikiResolver, checked_iri
from ontologies.wiki.pages import PackageHeader, import_of, use_of
from ontologies.wiki.script import Node, ScriptStatement, WikiPage, concluded_by, text_of
from ontologies.wiki.statements import (
    ExpressionReader,
    RuleReader,
    category_axioms,
    individual_axioms,
    relation_axioms,
    signature_axioms,
)

_PROSE = {"label": RDFS + "label", "description": RDFS + "comment"}
_TERMS = (Sort.CATEGORY, Sort.RELATION, Sort.INDIVIDUAL, Sort.TYPE)
_MOST_SUGGESTIONS = 20


class StatedAxiom(NamedTuple):
    axiom: dl.Axiom
    place: StatementPlace


class StatedRule(NamedTuple):
    rule: Rule
    axiom: dl.Axiom | None
    """The rule as an axiom, if description logic can express it."""
    place: StatementPlace


class RankTarget(NamedTuple):
    page: PageId
    tag: str
    """The tag of the ranked statements. If empty, the whole page is ranked."""


class Rank(NamedTuple):
    stronger: RankTarget
    weaker: RankTarget
    place: StatementPlace


class StatedAnnotation(NamedTuple):
    """A label, a description or a note. It takes no part in reasoning."""

    property: str
    value: str | dl.Literal
    place: StatementPlace


@dataclass(frozen=True, eq=False)
class PackageModule:
    header: PackageHeader
    pages: dict[PageId, WikiPage]
    entities: dict[PageId, Entity] = field(default_factory=dict)
    """What each page of a term or an alias defines."""
    aliases: dict[PageId, Entity] = field(default_factory=dict)
    """What each alias stands for."""
    axioms: list[StatedAxiom] = field(default_factory=list)
    rules: list[StatedRule] = field(default_factory=list)
    ranks: list[Rank] = field(default_factory=list)
    notes: list[StatedAnnotation] = field(default_factory=list)
    problems: list[WikiDiagnostic] = field(default_factory=list)
    """The problems of its statements. A statement with an error is left out."""


def read_module(names: WikiResolver, package: str, only: PageId | None = None) -> PackageModule:
    """Read a package. With `only`, read just that page and the pages that it names."""
    if only is None:
        pages = names.loader.pages(package)
    else:
        pages = {only: page} if (page := names.loader.page(only)) else {}
    module = PackageModule(names.header(package), pages)
    for id, page in pages.items():
        _PageReader(names, module, id, page).read()
    return module


class _PageReader:
    def __init__(
        self, names: WikiResolver, module: PackageModule, id: PageId, page: WikiPage
    ) -> None:
        self._names, self._module, self._id, self._page = names, module, id, page
        self._reader = ExpressionReader(names, id.package)
        self._entity = names.defined(id)

    def read(self) -> None:
        page, problems = self._page, self._module.problems
        problems += (replace(error, page=self._id) for error in page.errors)
        if page.title:
            with self._reporting(page.head):
                self._head()
        for statement in page.statements:
            with self._reporting(statement):
                self._statement(statement)

    @contextmanager
    def _reporting(self, statement: ScriptStatement) -> Iterator[None]:
        """Turn a statement's error, or its mentions of pages that do not exist, into problems."""
        try:
            yield
            for written in dict.fromkeys(statement.mentions()):
                if written != "_" and (found := self._find(written)).wanted and found.page:
                    self._report(statement, self._wanted(found.page))
        except StatementError as error:
            self._report(statement, error.problem)

    def _report(self, statement: ScriptStatement, problem: WikiDiagnostic) -> None:
        self._module.problems.append(replace(problem, page=self._id, line=statement.line.number))

    def _wanted(self, wanted: PageId) -> WikiDiagnostic:
        few = len(self._module.problems) < _MOST_SUGGESTIONS  # each reads whole packages
        hint = did_you_mean(wanted.name, self._names.known(self._id.package)) if few else ""
        name = wanted.name if wanted.package == self._id.package else wanted
        return WikiDiagnostic("warning", "wanted", f"{name} has no page", suggestion=hint)

    def _head(self) -> None:
        page, (package, name) = self._page, self._id
        expected = package if name == HEADER else name
        if (page.name, page.title) != (name, expected):
            head = f"package {package}" if name == HEADER else f"category {name}"
            message = f"this is the page of {expected}, but it begins with {page.sort} {page.title}"
            raise StatementError("wrong-page", message, f"begin with a line such as “{head}”")
        if package == BASE_ONTOLOGY:
            raise StatementError("bad-name", f"{package} is the name of SHOE's own ontology")
        container = parent_of(package) if name == HEADER else package
        if container and not self._names.loader.page(PageId(container)):
            raise StatementError("unknown-package", f"there is no package {container} to hold it")
        if page.sort not in (Sort.PACKAGE, Sort.VIEW):
            self._names.check_access(package, self._entity.iri)
            self._define()

    def _define(self) -> None:
        described = self._names.described(self._entity)
        if self._page.sort is Sort.ALIAS:
            self._check_alias(described)
            self._module.aliases[self._id] = described
        else:
            self._entity = described
        self._module.entities[self._id] = self._entity
        if self._page.sort is Sort.RELATION:
            head = self._page.head
            place = StatementPlace(self._id, self._id.name + head.line.rest, "", head.line.number)
            found = list(signature_axioms(self._reader, self._entity, head.parts))
            self._module.axioms.extend(StatedAxiom(axiom, place) for axiom in found)

    def _check_alias(self, target: Entity) -> None:
        if target.sort is Sort.VIEW:
            raise StatementError("wrong-sort", "an alias stands for a term, not for a view")
        order = list(Visibility).index
        page = target.page and self._names.loader.page(target.page)
        if page and order(self._page.visibility) < order(page.visibility):
            message = f"{target.page} is {page.visibility}, so no alias may be more visible"
            raise StatementError("hidden", message)

    def _statement(self, statement: ScriptStatement) -> None:
        verb, parts, line = statement.verb, statement.parts, statement.line
        subject = () if verb in ("rule", "query", "axiom", "rank") else (self._page.title,)
        text = " ".join((*subject, *(verb,) * (verb != "axiom"), *line.rest.split()))
        place = StatementPlace(self._id, text, line.tag, line.number)
        module = self._module
        match verb:
            case "label" | "description":
                prose = self._reader.literal(parts[0])
                module.notes.append(StatedAnnotation(_PROSE[verb], prose, place))
            case "note":
                note = StatedAnnotation(self._iri(parts[0]), self._value(parts[1]), place)
                module.notes.append(note)
            case "rule":
                self._rule(parts, place)
            case "query":
                self._query(statement, place)
            case "rank":
                pairs = pairwise([self._reference(part) for part in parts])
                module.ranks.extend(Rank(*pair, place) for pair in pairs)
            case "import" | "use":
                self._dependency(statement)
            case "exposes":
                self._exposes(parts)
            case "iri" | "namespace":
                self._address(verb, parts[0])
            case _ if verb not in ("means", "ranking"):
                module.axioms.extend(StatedAxiom(a, place) for a in self._axioms(verb, parts))

    def _axioms(self, verb: str, parts: tuple[Node, ...]) -> list[dl.Axiom]:
        reader, entity = self._reader, self._entity
        if verb == "axiom":
            subject, general_verb, others = parts
            return category_axioms(reader, reader.concept(subject), general_verb, others.children)
        if entity.sort is Sort.CATEGORY:
            return category_axioms(reader, dl.Named(entity.iri), verb, parts)
        if entity.sort is Sort.RELATION:
            return relation_axioms(reader, entity, verb, parts)
        return individual_axioms(reader, entity.iri, verb, parts)

    def _rule(self, parts: tuple[Node, ...], place: StatementPlace) -> None:
        *about, heads, body = parts
        description = text_of(about[0]) if about else ""
        origin = Origin(RuleKind.INFERENCE, self._id.package, description=description)
        reader = RuleReader(self._reader)
        for rule in reader.read(heads, body, origin):
            self._module.rules.append(StatedRule(rule, reader.as_axiom(rule), place))

    def _query(self, statement: ScriptStatement, place: StatementPlace) -> None:
        """A view's query is a rule for terms of its own package, which the view then exposes."""
        names = concluded_by(statement)
        self._exposes(names)
        for name in names:
            page = self._names.meaning(self._id.package, name).page
            if page is None or page.package != self._id.package:
                message = f"a query defines terms of {self._id.package}, and {name} is not one"
                raise StatementError("wrong-sort", message, "give its answers a name of their own")
        self._rule(statement.parts, place)

    def _reference(self, node: Node) -> RankTarget:
        named = [token for token in node.children if token.type == "NAME"]
        tag = "".join(token[1:] for token in node.children if token.type == "TAG")
        id = self._reader.entity(named[0], *_TERMS).page if named else self._id
        if id is None:
            message = f"{named[0]} has no page here, so its axioms have no rank"
            raise StatementError("wrong-sort", message)
        page = self._names.loader.page(id)
        if tag and page and tag not in (tags := {each.line.tag for each in page.statements}):
            hint = did_you_mean(tag, tags) or f"put [{tag}] in front of one"
            raise StatementError("unknown-tag", f"no statement of {id} has the tag [{tag}]", hint)
        return RankTarget(id, tag)

    def _dependency(self, statement: ScriptStatement) -> None:
        header, loader = self._module.header, self._names.loader
        meanings = [(each.prefix, each.package) for each in header.imports]
        meanings += ((use.prefix, f"{use.id}@{use.version}") for use in header.uses)
        prefix = (import_of if statement.verb == "import" else use_of)(statement).prefix
        if len({meant for each, meant in meanings if each == prefix}) > 1:
            raise StatementError("duplicate-prefix", f"the prefix {prefix} stands for two things")
        if prefix == header.package:
            raise StatementError("duplicate-prefix", f"{prefix} is this package itself")
        if statement.verb == "use":
            self._use(statement)
            return
        package, view, _ = import_of(statement)
        if not loader.page(PageId(package)):
            hint = did_you_mean(package, loader.packages()) or "“use” names an outside ontology"
            raise StatementError("unknown-package", f"there is no package {package}", hint)
        if view and self._find(f"{prefix}:{view}").sort is not Sort.VIEW:
            raise StatementError("wrong-sort", f"{package}:{view} is not a view")

    def _use(self, statement: ScriptStatement) -> None:
        use = use_of(statement)
        for token in statement.tokens():
            if token.type == "IRI":
                checked_iri(token[1:-1])
        if self._names.catalog.used(use) is None:
            message = f"{use.id} is not known here, so its terms are not checked"
            hint = did_you_mean(use.id, (o.id for o in self._names.catalog))
            hint = hint or "add it with `shoehorn ontology add`"
            problem = WikiDiagnostic("warning", "unknown-ontology", message, suggestion=hint)
            self._report(statement, problem)

    def _exposes(self, names: Iterable[Node]) -> None:
        for name in names:
            found = self._find(name)
            page = found.page and self._names.loader.page(found.page)
            if name.type == "IRI" or found.sort is Sort.VIEW:
                message = f"a view exposes terms by their names, not {name}"
                raise StatementError("wrong-sort", message)
            if page and page.visibility is Visibility.PRIVATE:
                raise StatementError("hidden", f"{found.page} is private, so no view may expose it")

    def _address(self, verb: str, written: str) -> None:
        iri = checked_iri(written[1:-1])
        if verb == "namespace" and not iri.endswith(("#", "/", ":")):
            raise StatementError("bad-iri", "a namespace ends with #, / or :")

    def _value(self, node: Node) -> str | dl.Literal:
        return self._iri(node) if isinstance(node, Token) else self._reader.literal(node)

    def _iri(self, name: str) -> str:
        return self._reader.entity(name, *_TERMS).iri

    def _find(self, written: str) -> Entity:
        return self._names.find(self._id.package, written)
