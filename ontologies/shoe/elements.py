"""From tags to a tree of elements, by SHOE's grammar."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from ontologies.common.limits import Limits
from ontologies.common.problems import InputError, did_you_mean
from ontologies.shoe.report import Flaw, WarningLog, quoted
from ontologies.shoe.tags import Tag


class _Form(NamedTuple):
    attributes: tuple[str, ...]
    """The first is the one whose name 0.9x leaves out."""
    holds: tuple[str, ...]


def _form(attributes: str, holds: str = "") -> _Form:
    return _Form(tuple(attributes.split()), tuple(holds.split()))


_CLAIMING = "use-ontology category relation instance ontology"
GRAMMAR = {
    "ontology": _form(
        "id version description declarators backward-compatible-with",
        "use-ontology def-category def-relation def-rename def-constant def-type def-inference "
        "instance",
    ),
    "use-ontology": _form("id version prefix url"),
    "def-category": _form("name isa description short"),
    "def-relation": _form("name description short", "def-arg"),
    "def-arg": _form("pos type short"),
    "def-rename": _form("from to"),
    "def-constant": _form("name category"),
    "def-type": _form("name description"),
    "def-inference": _form("description", "inf-if inf-then"),
    "inf-if": _form("", "category relation comparison"),
    "inf-then": _form("", "category relation"),
    "comparison": _form("op", "arg"),
    "instance": _form("key delegate-to", _CLAIMING),
    "category": _form("name for usage"),
    "relation": _form("name from to usage", "arg"),
    "arg": _form("pos value usage"),
}
_FORMS = {**GRAMMAR, "page": _form("", _CLAIMING)}
_SCOPES = ("page", "instance", "ontology")
_CLAUSES = ("category", "relation", "arg")
_ANYWHERE = ("id", "class", "lang", "style", "title", "description", "short")


@dataclass(slots=True)
class Element:
    name: str
    line: int
    attributes: dict[str, str] = field(default_factory=dict)
    children: list["Element"] = field(default_factory=list)
    damage: str = ""
    """Why it cannot be taken at its word."""
    tags: list[Tag] = field(default_factory=list)
    """The one that opens it and any that closes it, which tell an editor where it stands."""

    def __str__(self) -> str:
        return self.name.upper()

    def get(self, attribute: str) -> str:
        return self.attributes.get(attribute, "").strip()

    def require(self, attribute: str, *, may_be_empty: bool = False) -> str:
        self.check()
        if self.get(attribute) or (may_be_empty and attribute in self.attributes):
            return self.get(attribute)
        name = attribute.upper()
        raise Flaw("missing-attribute", f"{self} has no {name}", f'add {name}="…"', self.line)

    def check(self) -> None:
        if self.damage:
            raise Flaw("broken-element", f"{self} is broken: {self.damage}", line=self.line)

    def all(self, *names: str) -> Iterator["Element"]:
        return (child for child in self.children if child.name in names)


def build_tree(tags: Iterable[Tag], report: WarningLog, limits: Limits) -> Element:
    """The page, as the element around all others. An element ends where it can hold no more."""
    tree = _Tree(report, limits)
    for tag in tags:
        if tag.closes:
            tree.close(tag)
        else:
            tree.open(tag)
    for element in tree.path[1:]:
        if element.name != "relation" or element.children:
            message = f"{element} is never closed"
            report.warn("unclosed-element", message, element.line, f"add </{element}>")
    return tree.path[0]


class _Tree:
    def __init__(self, report: WarningLog, limits: Limits) -> None:
        self.path = [Element("page", 1)]
        self._open: Counter[str] = Counter()
        self._report, self._limits = report, limits

    def open(self, tag: Tag) -> None:
        depth = self._depth_of_holder(tag.name)
        if depth is None:
            self._reject(tag)
            return
        while len(self.path) > depth + 1:
            self._pop()
        element = _element(tag, self._report)
        element.tags.append(tag)
        self.path[-1].children.append(element)
        if GRAMMAR[tag.name].holds and not tag.empty:
            self.path.append(element)
            self._open[tag.name] += 1
        if self._open["instance"] + self._open["ontology"] > self._limits.nesting_depth:
            message = f"instances are nested more than {self._limits.nesting_depth} deep"
            hint = "see nesting_depth under [limits]"
            raise InputError("too-deep", message, self._report.url, tag.line, hint)

    def close(self, tag: Tag) -> None:
        if self._open[tag.name]:
            while (element := self._pop()).name != tag.name:
                pass
            element.tags.append(tag)
        elif (siblings := self.path[-1].children) and siblings[-1].name == tag.name:
            siblings[-1].tags.append(tag)

    def _pop(self) -> Element:
        self._open[self.path[-1].name] -= 1
        return self.path.pop()

    def _depth_of_holder(self, name: str) -> int | None:
        for depth in reversed(range(len(self.path))):
            around = self.path[depth].name
            if name in _FORMS[around].holds:
                return depth
            if around in _SCOPES and name != "ontology":
                break
        return None

    def _reject(self, tag: Tag) -> None:
        name = tag.name.upper()
        if tag.name in GRAMMAR:
            holders = [holder.upper() for holder, form in GRAMMAR.items() if tag.name in form.holds]
            message, hint = f"{name} cannot stand here", f"it belongs in {' or '.join(holders)}"
            self._report.warn("misplaced-element", message, tag.line, hint)
        elif tag.attributes or tag.unnamed:
            hint = did_you_mean(name, map(str.upper, GRAMMAR))
            self._report.warn("unknown-element", f"SHOE has no element {name}", tag.line, hint)
        # Without one of its conditions, a rule would conclude more than its author meant.
        for element in self.path[-3:]:
            if element.name == "def-inference":
                element.damage = f"line {tag.line} has a stray {name}"
        # What follows belongs to the rejected element, and not to the one before it.
        if self.path[-1].name in ("relation", "def-relation") and "arg" not in tag.name:
            self._pop()


def _element(tag: Tag, report: WarningLog) -> Element:
    if tag.damage:
        return Element(tag.name, tag.line, damage=tag.damage)
    element, known = Element(tag.name, tag.line), GRAMMAR[tag.name].attributes
    for written, value in tag.attributes.items():
        name = written.removeprefix(f"{tag.prefix.lower()}:")
        if name in known:
            element.attributes[name] = value
        elif name not in _ANYWHERE and not name.startswith(("xml", "data-")):
            _note_stranger(element, name, report)
    for value in tag.unnamed:
        if value.upper() in ("VAR", "CONST") and "usage" in known:
            element.attributes.setdefault("usage", value)
        elif known and known[0] not in element.attributes:
            element.attributes[known[0]] = value
        elif tag.name in _CLAUSES:
            element.damage = f"it has a stray {quoted(value)}, which quotation marks may mend"
        else:
            message = f"{element} has a stray {quoted(value)}"
            report.warn("unknown-attribute", message, tag.line, "quote a value that has spaces")
    return element


def _note_stranger(element: Element, name: str, report: WarningLog) -> None:
    """Ignoring a misspelt FOR or FROM would make the claim one about somebody else."""
    known = GRAMMAR[element.name].attributes
    meant = [each for each in known if sorted(each) == sorted(name) or did_you_mean(name, [each])]
    if meant and element.name in _CLAUSES:
        element.damage = f"{quoted(name.upper())} may be meant for {meant[0].upper()}"
    else:
        message = f"{element} has no attribute {quoted(name.upper())}"
        hint = f"it takes {', '.join(known).upper() or 'none'}"
        report.warn("unknown-attribute", message, element.line, hint)
