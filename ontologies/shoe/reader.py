"""Reading all the SHOE in one document."""

import re

from ontologies.common.limits import Limits
from ontologies.model import Page, Source
from ontologies.shoe.definitions import read_ontology
from ontologies.shoe.elements import GRAMMAR, Element, build_tree
from ontologies.shoe.instances import read_instances
from ontologies.shoe.report import Flaw, WarningLog, quoted
from ontologies.shoe.tags import Scanner, Tag

_MENTION = re.compile(
    r"""<(?-i:(?!/|[a-z]{1,7}+[ >](?<!<meta[ ])))  # only for speed: most tags end here
    (?:
        (?:[\w.-]{1,40}+:)?(?:use-ontology|def-[crti]|instance\s[^<>]{0,200}?(?:key|(?<=\s)["']))
      | ontology\s
      | meta\s[^<>]{0,300}?instance-key
    )""",
    re.VERBOSE | re.IGNORECASE,
)
_MENTION_IN_UTF8 = re.compile(_MENTION.pattern.encode(), re.VERBOSE | re.IGNORECASE)
_XML = re.compile(r"\ufeff?\s*<(?:\?xml|shoe\b|!DOCTYPE shoe)")
_DEFAULT_LIMITS = Limits()


def mentions_shoe(text: str | bytes) -> bool:
    """False if `read_shoe` would find nothing. It costs a small part of what reading does."""
    return bool(_MENTION.search(text) if isinstance(text, str) else _MENTION_IN_UTF8.search(text))


def read_shoe(text: str, url: str, *, source: Source, limits: Limits = _DEFAULT_LIMITS) -> Page:
    """The ontologies that a document defines, and its claims with their names unresolved.

    Whatever is wrong costs only the element that it is in. Passing a limit raises InputError.
    """
    report = WarningLog(url)
    root, title = shoe_tree(text, source.media_type, report, limits)
    page = Page(url, title)
    if root:
        _read_ontologies(root, page, source, report, limits)
        read_instances(root, page, report, limits)
    if root or mentions_shoe(text):
        page.diagnostics = report.diagnostics()
    return page


def shoe_tree(
    text: str, media_type: str, report: WarningLog, limits: Limits
) -> tuple[Element | None, str]:
    """A document's SHOE elements, if it has any, and its title."""
    xml = "xml" in media_type or _XML.match(text) is not None
    scanner = Scanner(text, {*GRAMMAR, "meta"}, report, xml=xml)
    tags = list(scanner)
    prefixes = {tag.prefix for tag in tags if _can_only_be_shoe(tag)}
    if not prefixes:
        return None, scanner.title
    root = build_tree(
        (t for t in tags if t.prefix in prefixes and t.name != "meta"), report, limits
    )
    root.tags = list(filter(_instance_key, tags))
    root.attributes["key"] = _instance_key(root.tags[0]) if root.tags else ""
    return root, scanner.title


def _can_only_be_shoe(tag: Tag) -> bool:
    """Other languages have a <category>, an <instance> or an <owl:Ontology> too.

    SHOE fixes no namespace, so a prefix is SHOE's once it is seen on a tag that no other has.
    """
    match tag.name:
        case "instance":
            return bool(tag.unnamed) or any(n.endswith("key") for n in tag.attributes)
        case "ontology":
            return "version" in tag.attributes and bool("id" in tag.attributes or tag.unnamed)
        case "meta":
            return bool(_instance_key(tag))
    return tag.name in GRAMMAR and "-" in tag.name


def _instance_key(tag: Tag) -> str:
    named = tag.name == "meta" and tag.attributes.get("http-equiv", "").lower() == "instance-key"
    return tag.attributes.get("content", "") if named else ""


def _read_ontologies(
    root: Element, page: Page, source: Source, report: WarningLog, limits: Limits
) -> None:
    seen = set()
    scopes = [root]
    for scope in scopes:
        scopes += scope.all("instance", "ontology")
        if scope.name == "ontology":
            with report.leaving_out("the ontology", scope.line):
                ontology = read_ontology(scope, source, report, limits)
                if (ontology.id, ontology.version) in seen:
                    message = f"the page defines {quoted(str(ontology))} twice"
                    raise Flaw("duplicate-definition", message, "give each its own VERSION")
                seen.add((ontology.id, ontology.version))
                page.ontologies.append(ontology)
