"""Writing claims as INSTANCE elements."""

from collections.abc import Iterable, Sequence

from ontologies.model import BASE_ONTOLOGY, Claim, Kind, Ontology, Use, values
from ontologies.shoe.names import KnownOntologies
from ontologies.shoe.writing.markup import Markup, Writer, prefix_for, value_text


def write_claims(
    claims: Iterable[Claim], catalog: KnownOntologies, url: str = "", *, xml: bool = False
) -> Markup:
    """One INSTANCE for each claimant.

    A claim with no claimant goes to the page at `url`, or failing that to its own subject.
    """
    writer = Writer(xml=xml)
    by_claimant: dict[str, list[Claim]] = {}
    for claim in claims:
        subject = next((arg.text for arg in claim.args if arg.kind is Kind.KEY), "")
        if "." in claim.term.name or not claim.term.name:
            writer.omit(f"claims of <{claim.term.iri}>: SHOE cannot write its name")
        else:
            by_claimant.setdefault(claim.claimant or url or subject, []).append(claim)
    for claimant, own in by_claimant.items():
        _write_instance(writer, value_text(values.key(claimant)), own, catalog)
    return writer.markup()


def _write_instance(
    writer: Writer, key: str, claims: Sequence[Claim], catalog: KnownOntologies
) -> None:
    commitments = [_commitment(claim, catalog) for claim in claims]
    prefixes = {(BASE_ONTOLOGY, "1.0"): ""}
    with writer.element("instance", key=key):
        for id, version, home in commitments:
            if (id, version) not in prefixes:
                prefix = prefixes[id, version] = prefix_for(id, prefixes.values())
                served = home and home.source.url.startswith(("http://", "https://"))
                writer.use(Use(id, version, prefix, home.source.url if home and served else ""))
        for claim, (id, version, home) in zip(claims, commitments, strict=True):
            name = f"{prefixes[id, version]}.{claim.term.name}"
            spellings = claim.spellings or (None,) * len(claim.args)
            args = list(map(value_text, claim.args, spellings))
            if len(args) == 1 and not _is_relation(claim, home, catalog):
                writer.empty("category", name=name, for_=None if args == [key] else args[0])
                continue
            with writer.element("relation", name=name):
                for position, text in enumerate(args, 1):
                    writer.empty("arg", pos=str(position), value=text)


def _commitment(claim: Claim, catalog: KnownOntologies) -> tuple[str, str, Ontology | None]:
    """The id and version to use for a claim's term, and that ontology if it is known."""
    id = claim.term.ontology
    named = catalog.used(Use(id))
    if not claim.term.is_rdf:
        # A SHOE term in an RDF document commits to imported IRIs, not to a version.
        versions = [version for version in claim.commits_to if "://" not in version]
        version = versions[0] if versions else named.version if named else ""
        return id, version, catalog.get(id, version)
    if named is None:
        return id, "", None
    for ontology in catalog.versions(named.id):
        if ontology.version_iri in claim.commits_to:
            return ontology.id, ontology.version, ontology
    return named.id, "", named


def _is_relation(claim: Claim, home: Ontology | None, catalog: KnownOntologies) -> bool:
    if home is None:
        return claim.args[0].kind is not Kind.KEY
    term = home.renames.get(claim.term, claim.term)
    return any(term in ontology.relations for ontology in catalog.extended(home))
