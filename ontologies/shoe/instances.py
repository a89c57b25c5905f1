"""Reading instances: the claims of a page, with their names unresolved."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from ontologies.common.limits import Limits
from ontologies.common.problems import InputError, did_you_mean
from ontologies.model import BASE_ONTOLOGY, Page, UnresolvedClaim, Use
from ontologies.shoe.elements import Element
from ontologies.shoe.parts import absolute, read_arguments, read_uses
from ontologies.shoe.report import Flaw, WarningLog, quoted

_BASE = Use(BASE_ONTOLOGY, "1.0")


@dataclass(slots=True)
class _Scope:
    """An element that is being read."""

    key: str
    rest: Iterator[Element]
    shadowed: dict[str, Use | None] = field(default_factory=dict)
    """What the prefixes that it declares meant outside it."""


def read_instances(root: Element, page: Page, report: WarningLog, limits: Limits) -> None:
    """Add to `page` the claims, delegations and uses of every instance under `root`."""
    prefixes: dict[str, Use] = {}
    uses: dict[tuple[str, str | None], Use] = {}
    path: list[_Scope] = []

    def enter(element: Element, key: str) -> None:
        # An ontology's own uses are read, and reported on, with its definitions.
        own = read_uses(element, WarningLog(report.url) if element.name == "ontology" else report)
        shadowed = {prefix: prefixes.get(prefix) for prefix in own}
        path.append(_Scope(key, iter(element.children), shadowed))
        prefixes.update(own)
        for use in own.values():
            if not uses.setdefault((use.id, use.version), use).url:
                uses[use.id, use.version] = use

    enter(root, _page_key(root, report))
    while path:
        scope = path[-1]
        element = next(scope.rest, None)
        if element is None:
            _restore(prefixes, path.pop().shadowed)
        elif element.name in ("category", "relation"):
            with report.leaving_out("the claim", element.line):
                page.unresolved.append(read_claim(element, scope.key, prefixes, report))
            _check_count(page, limits, element.line)
        elif element.name == "instance":
            with report.leaving_out("all that it claims", element.line):
                key = _key(element.require("key", may_be_empty=True), scope.key, report.url)
                delegates = element.get("delegate-to").split()
                page.delegations += [(key, _key(other, key, report.url)) for other in delegates]
                enter(element, key)
        elif element.name == "ontology" and any(element.all("instance")):
            enter(element, scope.key)
    page.uses += [use for use in uses.values() if use.id != BASE_ONTOLOGY]


def _page_key(root: Element, report: WarningLog) -> str:
    """Who makes the claims that stand in no INSTANCE: 0.9x's Instance-Key, or else the page."""
    if root.get("key"):
        with report.leaving_out("the Instance-Key", root.line):
            return absolute(root.get("key"), report.url)
    if stray := next(root.all("category", "relation"), None):
        message = f"{stray} stands in no INSTANCE, so the page itself is taken to claim it"
        report.warn("no-instance", message, stray.line, 'put claims in <INSTANCE KEY="…">')
    return report.url


def _restore(prefixes: dict[str, Use], shadowed: Mapping[str, Use | None]) -> None:
    for prefix, use in shadowed.items():
        if use is None:
            del prefixes[prefix]
        else:
            prefixes[prefix] = use


def _check_count(page: Page, limits: Limits, line: int) -> None:
    if len(page.unresolved) > limits.claims_per_page:
        message = f"the page makes more than {limits.claims_per_page} claims"
        hint = "see claims_per_page under [limits]"
        raise InputError("too-large", message, page.url, line, hint)


def _key(written: str, enclosing: str, url: str) -> str:
    return enclosing if written == "me" else absolute(written, url)


def read_claim(
    element: Element, claimant: str, prefixes: Mapping[str, Use], report: WarningLog
) -> UnresolvedClaim:
    use, name = _split(element, prefixes, report)
    written = read_arguments(element)
    if any(arg.is_variable for arg in written if arg):
        raise Flaw("variable-in-claim", "a claim has a variable", "only rules may use VAR")
    args = tuple(arg.text if arg else None for arg in written)
    is_category = element.name == "category"
    if is_category and not args:
        args = (claimant,)
    named = {arg.strip()[1:].partition(".")[0] for arg in args if arg and "!" in arg}
    constants = tuple(
        (prefix, prefixes[prefix].id, prefixes[prefix].version or "")
        for prefix in sorted(named)
        if prefix in prefixes
    )
    version = use.version or ""
    return UnresolvedClaim(
        use.id, version, name, is_category, args, claimant, element.line, constants
    )


def _split(claim: Element, prefixes: Mapping[str, Use], report: WarningLog) -> tuple[Use, str]:
    """The ontology that the claim's first prefix stands for, and the rest of its name."""
    written = claim.require("name")
    prefix, dot, name = written.partition(".")
    if dot and not prefix:
        return _BASE, name
    if dot and prefix in prefixes:
        return prefixes[prefix], name
    declare = "declare one with USE-ONTOLOGY"
    if dot:
        message = f"no USE-ONTOLOGY here declares the prefix {quoted(prefix)}"
        raise Flaw("unknown-prefix", message, lambda: did_you_mean(prefix, prefixes) or declare)
    message = f"{quoted(written)} has no prefix"
    if len(prefixes) != 1:
        raise Flaw("missing-prefix", message, "name its ontology" if prefixes else declare)
    (use,) = prefixes.values()
    message += ", and is looked up in the only ontology in use"
    report.warn("missing-prefix", message, claim.line, f"write {quoted(f'{use.prefix}.{written}')}")
    return use, written
