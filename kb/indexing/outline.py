"""A page's outline: its things, the parts of each, and the one thing that the page is about.

1. A node that another holds is a part, unless it has a name and an identity of its own.
2. The subject is the thing that the page points to, or that is named like the page's title.
3. A node that describes a thing again is its twin. The subject's twins include the page's own
   node, with its Open Graph, and the article that frames it.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum
from functools import cached_property, lru_cache
from itertools import pairwise, starmap
from operator import eq
from typing import NamedTuple

from kb.indexing.roles import OPEN_GRAPH, NodeRole, is_naming, role_of
from kb.indexing.words import STOP_WORDS, without_markup, words_in
from ontologies.model import SCHEMA_ORG, Claim, Kind, Term, Value

_MOST_PAGE_NODES = 4  # a document that describes more web pages is a list of them
_MOST_HOLDERS = 8  # to which one part lends its words
_SUBSTANTIAL = 4  # relations that a node without a key needs to be a thing among its like
_LIKE_THE_TITLE = 0.6  # the share of a name's words that the title must have
# Looking up a member of an enumeration takes longer than most of the tests that use these.
_UNTYPED, _SITE, _PAGE, _AGENT, _DETAIL, _ARTICLE, _ = NodeRole
_TITLE_BREAK = re.compile(r"\s[-–—·•:»]+\s|\|")
_IDENTIFYING = re.compile("sku|mpn|isbn|gtin.*|identifier|productID").fullmatch


class PageHeading(NamedTuple):
    """What the index needs to know of a page besides its claims."""

    url: str
    title: str = ""
    language: str = ""


class Prominence(Enum):
    """A thing's place on its page. The value multiplies its score."""

    SUBJECT = 1.0
    LISTED = 0.75
    BACKGROUND = 0.2
    """What sites repeat around their subjects: the site itself, its publisher, its menus."""


class PageNode:
    """All that a page claims of one key. A claim is given by its position in the page's claims."""

    def __init__(self, key: Value) -> None:
        self.key = key
        self.is_blank = key.text.startswith("_:")
        self.role = _UNTYPED
        self.categories: set[Term] = set()
        self.relations: set[Term] = set()
        self.names: list[int] = []
        self.texts: list[int] = []
        """The claims that have a text and are not names."""
        self.others: list[int] = []
        self.links: list[tuple[int, PageNode]] = []
        self.holders: list[tuple[Term, PageNode]] = []


@dataclass(slots=True)
class OutlinedThing:
    node: PageNode
    prominence: Prominence = Prominence.LISTED
    twins: list[PageNode] = field(default_factory=list)
    parts: dict[PageNode, int | None] = field(default_factory=dict)
    """Each part, with the claim by which the way to it leaves the thing, if there is one."""
    mentions: list[tuple[int, PageNode]] = field(default_factory=list)
    """The other things that the subject links to, such as its author, each with the link."""


def outline(claims: Sequence[Claim], heading: PageHeading) -> list[OutlinedThing]:
    """The things that these claims of one page describe."""
    nodes = _nodes_of(claims)
    things = _Outliner(claims, heading, nodes).things()
    for node in nodes:  # without cycles, they are freed at once
        node.links.clear()
        node.holders.clear()
    return things


def _nodes_of(claims: Sequence[Claim]) -> list[PageNode]:
    nodes: dict[Value, PageNode] = {}
    key, text = Kind.KEY, Kind.TEXT
    for at, (term, args, _, _, _, _, _) in enumerate(claims):
        if not args or args[0][0] is not key:
            continue
        node = nodes.get(args[0]) or nodes.setdefault(args[0], PageNode(args[0]))
        if len(args) == 1:
            node.categories.add(term)
            node.role = max(node.role, role_of(term))
            continue
        node.relations.add(term)
        if args[1][0] is text:
            (node.names if is_naming(term) and args[1][1].strip() else node.texts).append(at)
        elif len(args) > 2 and any(arg.kind is text for arg in args):
            node.texts.append(at)
        else:
            node.others.append(at)
    for node in nodes.values():
        for at in node.others:
            if (held := nodes.get(claims[at].args[1])) and held is not node:
                node.links.append((at, held))
                held.holders.append((claims[at].term, node))
    return list(nodes.values())


class _Outliner:
    def __init__(
        self, claims: Sequence[Claim], heading: PageHeading, nodes: list[PageNode]
    ) -> None:
        self._claims = claims
        self._url = heading.url.rstrip("/")
        self._nodes = nodes
        pages = list(filter(self._is_the_page, self._nodes))
        self._pages = pages if len(pages) <= _MOST_PAGE_NODES else []
        titles = [heading.title, *(name for page in self._pages for name in self._names(page))]
        self._title_words = set(_words(" ".join(titles)))
        self._title_starts = {_words(_TITLE_BREAK.split(title)[0]) for title in titles}

    @cached_property
    def _siblings(self) -> Counter[tuple[Term, PageNode]]:
        return Counter(holding for node in self._nodes if node.is_blank for holding in node.holders)

    def things(self) -> list[OutlinedThing]:
        things = {node: OutlinedThing(node) for node in self._nodes if self._stands_alone(node)}
        if subject := self._subject(list(things)):
            self._gather_around(things[subject], things)
        if self._title_words:
            self._pair_twins(things)
        self._add_parts(things)
        if self._title_words:
            agents = (node for node in things if node.role is _AGENT)
            kinds = Counter(frozenset(node.categories) for node in agents)
            for node, thing in things.items():
                if node is not subject and self._is_background(node, subject, kinds):
                    thing.prominence = Prominence.BACKGROUND
        return list(things.values())

    def _is_the_page(self, node: PageNode) -> bool:
        if node.role not in (_UNTYPED, _PAGE):
            return False
        if node.key.text.rstrip("/") == self._url:
            return True
        return node.role is _PAGE and not _only_details_hold(node)

    def _stands_alone(self, node: PageNode) -> bool:
        """Whether the node is a thing, and not a part of those that hold it."""
        if not node.holders or node in self._pages or self._is_declared_main(node):
            return True
        if node.role is _DETAIL:
            return False
        if not node.is_blank:
            if node.role in (_UNTYPED, _PAGE) and self._is_only_cited(node):
                return False
            return bool(node.names or node.categories) or len(node.holders) > 1
        if not node.names:
            return False
        if all(self._is_container(holder) for _, holder in node.holders):
            return len(node.relations) >= (_SUBSTANTIAL if node.role <= _AGENT else 2)
        is_one_of_many = any(self._siblings[holding] > 1 for holding in node.holders)
        is_substantial = len(node.relations) >= _SUBSTANTIAL
        return is_one_of_many and is_substantial and node.role is not _AGENT

    def _is_only_cited(self, node: PageNode) -> bool:
        """Whether the node is just a labelled link, such as a breadcrumb's target or a topic."""
        is_linked = all(term.ontology == SCHEMA_ORG for term, _ in node.holders)
        return bool(self._title_words) and is_linked and len(node.relations) < _SUBSTANTIAL

    def _is_container(self, node: PageNode) -> bool:
        is_bare = not (node.names or node.texts or node.holders)
        return is_bare or node.role is _DETAIL or node in self._pages

    def _is_declared_main(self, node: PageNode) -> bool:
        """Whether the page says that this is its main entity. The questions of a FAQ are not."""
        if not self._pages or node.role is _DETAIL:
            return False
        return any(term.name == "mainEntity" and by in self._pages for term, by in node.holders)

    def _subject(self, things: list[PageNode]) -> PageNode | None:
        """The thing that the page is about, if there is one."""
        candidates = [
            node
            for node in things
            if node.role is not _SITE and node not in self._pages and not _is_a_label(node)
        ]
        likely = list(filter(self._is_indicated, candidates))
        if not any(node.role > _DETAIL for node in likely):
            works = [
                node
                for node in candidates
                if node.role > _DETAIL and all(self._is_frame(h) for _, h in node.holders)
            ]
            if works and works[0].names and all(starmap(eq, pairwise(map(self._name, works)))):
                likely = works
        return max(likely or self._pages, key=_precedence, default=None)

    def _is_frame(self, node: PageNode) -> bool:
        return node.role is _DETAIL or node in self._pages

    def _is_indicated(self, node: PageNode) -> bool:
        """Whether the page's address, title or graph points to the node as its subject."""
        if node.key.text.rstrip("/") == self._url:
            return True
        if not (self._title_words and node.names):
            return False
        if node.role is _AGENT:  # most titles end in the name of the publisher
            return self._name(node) in self._title_starts or self._is_declared_main(node)
        return (
            self._is_declared_main(node)
            or any(self._is_like_the_title(name) for name in self._names(node))
            or any(
                self._claims[at].term.name == "mainEntityOfPage" and held in self._pages
                for at, held in node.links
            )
        )

    def _is_like_the_title(self, name: str) -> bool:
        words = set(_words(name)) - STOP_WORDS
        return sum(map(self._title_words.__contains__, words)) > _LIKE_THE_TITLE * len(words)

    def _gather_around(self, subject: OutlinedThing, things: dict[PageNode, OutlinedThing]) -> None:
        """Give the subject the nodes that describe it again, and the details that nothing holds."""
        main, subject.prominence = subject.node, Prominence.SUBJECT
        is_only_the_page = main in self._pages
        wholes = {held for at, held in main.links if self._claims[at].term.name == "isPartOf"}
        articles = [
            node
            for node in things
            if node.role is _ARTICLE
            and (node in wholes or not node.names or self._is_indicated(node))
        ]
        for node in list(things):
            if node is main:
                continue
            is_fragment = not node.names and node.is_blank and node.categories <= main.categories
            is_frame = node in articles and len(articles) <= _MOST_PAGE_NODES
            if is_frame or is_fragment or node in self._pages:
                subject.twins.append(things.pop(node).node)
            elif node.role is _DETAIL and not (node.names and is_only_the_page):
                subject.parts[things.pop(node).node] = None

    def _pair_twins(self, things: dict[PageNode, OutlinedThing]) -> None:
        """Make one thing of nodes with one name and category, as two syntaxes give them."""
        namesakes: dict[tuple[str, ...], list[PageNode]] = defaultdict(list)
        for node in things:
            if node.names:
                namesakes[self._name(node)].append(node)
        for group in namesakes.values():
            group.sort(key=lambda node: (things[node].prominence.value, *_precedence(node)))
            first = things[group.pop()]
            if first.prominence is Prominence.SUBJECT or len(group) < _MOST_PAGE_NODES:
                twins = [node for node in group if self._is_twin(node, first)]
                first.twins += (things.pop(node).node for node in twins)

    def _is_twin(self, namesake: PageNode, thing: OutlinedThing) -> bool:
        """Whether a node with the thing's name is that thing. So is a variant of the subject."""
        node = thing.node
        if self._differ(node, namesake, _day):
            return False
        if thing.prominence is Prominence.SUBJECT and node.role is not _AGENT:
            return namesake.role not in (_SITE, _AGENT)
        is_alike = {c.name for c in node.categories} & {c.name for c in namesake.categories}
        has_one_key = node.is_blank or namesake.is_blank
        return bool(is_alike) and has_one_key and not self._differ(node, namesake, _identifier)

    def _differ(self, one: PageNode, other: PageNode, mark: Callable[[Claim], str]) -> bool:
        """Whether a relation gives both nodes marks, and none that they share."""
        mine, theirs = (
            {(claim.term, mark(claim)) for claim in claims if mark(claim)}
            for node in (one, other)
            for claims in [[self._claims[at] for at in (*node.texts, *node.others)]]
        )
        common = {term for term, _ in mine} & {term for term, _ in theirs}
        return common != {term for term, _ in mine & theirs}

    def _add_parts(self, things: dict[PageNode, OutlinedThing]) -> None:
        """Give each thing the nodes that it leads to. Any node left over becomes a thing."""
        whole = {node: thing for thing in things.values() for node in (thing.node, *thing.twins)}
        lent = Counter(part for thing in things.values() for part in thing.parts)

        def gather(thing: OutlinedThing) -> None:
            pending = [(node, None) for node in (thing.node, *thing.twins)] + [*thing.parts.items()]
            for node, way in pending:
                for at, held in node.links:
                    first = at if way is None else way
                    if held in whole:
                        is_own = node in whole and thing.prominence is Prominence.SUBJECT
                        if is_own and whole[held] is not thing:
                            thing.mentions.append((at, held))
                    elif held not in thing.parts and lent[held] < _MOST_HOLDERS:
                        lent[held] += 1
                        thing.parts[held] = first
                        pending.append((held, first))

        for thing in things.values():
            gather(thing)
        for node in self._nodes:
            if node not in whole and node not in lent:
                whole[node] = things[node] = OutlinedThing(node)
                gather(things[node])

    def _is_background(
        self, node: PageNode, subject: PageNode | None, kinds: Mapping[frozenset[Term], int]
    ) -> bool:
        if node.role is _SITE or (node.role is _DETAIL and not node.names):
            return True
        if node.role is _AGENT:
            is_in_a_directory = subject in (None, *self._pages) and (
                kinds[frozenset(node.categories)] > _MOST_PAGE_NODES
            )
            is_publisher = any(term.name == "publisher" for term, _ in node.holders)
            is_author = bool(node.holders) and not is_publisher
            return not (is_in_a_directory or is_author or self._is_indicated(node))
        return subject is not None and (not node.names or _is_a_label(node))

    def _names(self, node: PageNode) -> Iterator[str]:
        return (self._claims[at].args[1].text for at in node.names)

    def _name(self, node: PageNode) -> tuple[str, ...]:
        return _words(next(self._names(node), ""))


@lru_cache(maxsize=256)  # one page asks for a name's words several times
def _words(name: str) -> tuple[str, ...]:
    return tuple(words_in(without_markup(name)))


def _only_details_hold(node: PageNode) -> bool:
    return bool(node.holders) and all(holder.role is _DETAIL for _, holder in node.holders)


def _is_a_label(node: PageNode) -> bool:
    """Whether the page says so little of a node without a key that it may be a menu's item."""
    is_a_work = node.role > _DETAIL and any(c.ontology == SCHEMA_ORG for c in node.categories)
    return node.is_blank and not is_a_work and len(node.relations) <= 2


def _precedence(node: PageNode) -> tuple[int, int]:
    return node.role, sum(not term.ontology.startswith(OPEN_GRAPH) for term in node.relations)


def _identifier(claim: Claim) -> str:
    return claim.args[1].text if _IDENTIFYING(claim.term.name) else ""


def _day(claim: Claim) -> str:
    """The day of an event. Syntaxes often disagree on other dates, such as dateModified."""
    is_dated = claim.args[1].kind is Kind.DATE and claim.term.name.endswith("Date")
    return claim.args[1].text[:10] if is_dated else ""
