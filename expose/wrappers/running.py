"""Making claims of the records that a wrapper finds."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import product

from expose.readers.graph import over_limit, resolve
from expose.wrappers import templates
from expose.wrappers.extraction import Extractor, Row
from expose.wrappers.model import ME, ClaimTemplate, Record, Wrapper
from expose.wrappers.templates import split_name
from ontologies.catalog import Catalog
from ontologies.common.limits import Limits
from ontologies.common.problems import Diagnostic, InputError
from ontologies.literals import customary_unit, read_object, spelling_of
from ontologies.model import (
    Claim,
    Kind,
    Page,
    Source,
    Spelling,
    Term,
    UnresolvedClaim,
    Value,
    term_for,
    values,
)
from ontologies.shoe import resolve_names
from ontologies.shoe.report import Flaw, WarningLog, quoted
from ontologies.shoe.writing.markup import value_text


@dataclass(slots=True)
class WrapperResult:
    """What one wrapper read from one page."""

    rows: list[list[Row]] = field(default_factory=list)
    """For each [[record]], the values of its fields wherever it matched."""
    claims: list[Claim | UnresolvedClaim] = field(default_factory=list)
    """A claim of a SHOE term is unresolved."""
    matched: bool = True
    """False if some [[record]] that is not optional yielded nothing."""
    diagnostics: list[Diagnostic] = field(default_factory=list)

    def resolved(
        self, catalog: Catalog, url: str
    ) -> tuple[list[Claim], list[UnresolvedClaim], list[Diagnostic]]:
        """The claims under a catalog, those that wait for an ontology, and all the problems."""
        unresolved = [each for each in self.claims if isinstance(each, UnresolvedClaim)]
        claims, waiting, problems = resolve_names(unresolved, catalog, url)
        claims += (each for each in self.claims if isinstance(each, Claim))
        return claims, waiting, [*self.diagnostics, *problems]


def apply_wrappers(
    wrappers: Iterable[Wrapper], source: Source, page: Page, limits: Limits = Limits()
) -> None:
    """Add to `page` what the wrappers that are meant for it read from its `source`.

    If one of them no longer matches, `page.wrapped` stays empty, which tells the store to keep
    what they read before.
    """
    chosen = [wrapper for wrapper in wrappers if wrapper.applies_to(source.url)]
    page.wrapper = ", ".join(wrapper.name for wrapper in chosen)
    page.uses += [use for wrapper in chosen for use in wrapper.uses if use not in page.uses]
    try:
        runs = [run_wrapper(wrapper, source, limits) for wrapper in chosen]
    except InputError as error:
        message = f"the wrapper {page.wrapper} was not applied: {error.diagnostic.message}"
        page.diagnostics.append(Diagnostic("warning", error.diagnostic.code, message, source.url))
        return
    page.diagnostics += [diagnostic for run in runs for diagnostic in run.diagnostics]
    if all(run.matched for run in runs):
        page.wrapped = [claim for run in runs for claim in run.claims]


def run_wrapper(wrapper: Wrapper, source: Source, limits: Limits = Limits()) -> WrapperResult:
    """Run a wrapper on a page, whatever its `pages` say. Passing a limit raises InputError."""
    extractor, run = Extractor(source, limits, wrapper.language), WrapperResult()
    report = extractor.report
    made: list[Claim | UnresolvedClaim] = []
    texts_of_keys: dict[Value, str] = {}
    for number, record in enumerate(wrapper.records, 1):
        rows, before = list(extractor.rows(record)), len(made)
        builder = _ClaimBuilder(
            wrapper, record, source.url, extractor.language, report, texts_of_keys
        )
        for claim in (claim for row in rows for claim in builder.claims(row)):
            made.append(claim)
            if len(made) > limits.claims_per_page:
                message = f"it would make more than {limits.claims_per_page:,} claims"
                raise over_limit(message, "claims_per_page", source.url)
        name = f"record {number} of the wrapper {wrapper.name}"
        if len(made) == before and (rows or not record.optional):
            run.matched = False
            hint = "has the page's layout changed, or is the wrapper not meant for this page?"
            report.warn("wrapper-mismatch", f"{name} matches nothing", None, hint)
        _report_gaps(record, rows, name, report)
        run.rows.append(rows)
    run.claims, run.diagnostics = list(dict.fromkeys(made)), report.diagnostics()
    return run


def _report_gaps(record: Record, rows: list[Row], name: str, report: WarningLog) -> None:
    if keyless := sum(_key_template(record, row) is None for row in rows):
        message = f"{name}: {keyless} of {len(rows)} are left out, as their key lacks a field"
        report.warn("wrapper-no-key", message, None, "list a second key to fall back on")
    for field_name, definition in record.fields.items():
        if rows and not definition.optional and not any(row[field_name] for row in rows):
            message = f"{name}: the field {field_name} matches nothing"
            report.warn("wrapper-mismatch", message, None, "if it may, set optional = true")


def _key_template(record: Record, row: Row) -> str | None:
    usable = (key for key in record.key if all(row[name] for name in templates.fields_in(key)))
    return next(usable, None)


@dataclass(frozen=True)
class _ClaimBuilder:
    wrapper: Wrapper
    record: Record
    url: str
    language: str
    report: WarningLog
    texts_of_keys: dict[Value, str]
    """For each key that may have lost something of its fields' texts, the first such texts."""

    def claims(self, row: Row) -> Iterator[Claim | UnresolvedClaim]:
        template = _key_template(self.record, row)
        if template is None:
            return
        firsts = {name: found[0] for name, found in row.items() if found}
        key = self._key(template, firsts)
        categories = [ClaimTemplate(name, (ME,)) for name in self.record.categories]
        for claim in (*categories, *self.record.relations):
            parts = (claim.name, *claim.args)
            needed = dict.fromkeys(name for part in parts for name in templates.fields_in(part))
            # A field with no value makes no claim, and one with several makes a claim for each.
            for choice in product(*(row[name] for name in needed)):
                chosen = dict(zip(needed, choice, strict=True))
                with self.report.leaving_out("the claim", None):
                    yield self._claim(claim, claim in categories, key, chosen)

    def _key(self, template: str, chosen: Mapping[str, str | Value]) -> Value:
        key = values.key(resolve(self.url, _filled(template, chosen)))
        names = templates.fields_in(template)
        if len(names) > 1 or ":slug}" in template:
            texts = " ".join(_filled(f"{{{name}}}", chosen) for name in names)
            first = self.texts_of_keys.setdefault(key, texts)
            if first.casefold() != texts.casefold():
                message = f"{quoted(first)} and {quoted(texts)} both give the key {key}"
                hint = "if they are two things, leave out :slug, or add a field to the key"
                self.report.warn("wrapper-same-key", message, None, hint)
        return key

    def _claim(
        self, claim: ClaimTemplate, is_category: bool, key: Value, chosen: Mapping[str, str | Value]
    ) -> Claim | UnresolvedClaim:
        use, name = split_name(_filled(claim.name, chosen), self.wrapper.uses)
        if len(name.split()) != 1:
            raise Flaw("bad-name", f"{name[:80]!r} cannot be a term", "give the field a map")
        args = [key if arg == ME else self._argument(arg, chosen) for arg in claim.args]
        if use.version is not None:
            texts = tuple(arg if isinstance(arg, str) else value_text(arg) for arg in args)
            return UnresolvedClaim(use.id, use.version, name, is_category, texts, "")
        term = term_for(use.id + name)
        subject, *objects = args
        found = [values.key(resolve(self.url, subject)) if isinstance(subject, str) else subject]
        return Claim(term, (*found, *(self._read(term, each) for each in objects)))

    def _read(self, term: Term, found: str | Value) -> Value:
        """What the relation makes of a text, or of a value that its field has already typed."""
        if isinstance(found, str):
            written = Spelling(found)
        elif found.kind in (Kind.NUMBER, Kind.DATE):  # it may lack a unit, or be a placeholder
            written = spelling_of(found)
        elif found.kind is Kind.ENERGY and customary_unit(term) == "kcal":
            return values.number(round(values.amount_in(found, "kcal"), 1))
        else:
            return found
        value, _, warning = read_object(term, written, self.url, self.language, is_markup=False)
        if warning:
            self.report.warn("unreadable-value", warning, None)
        return value

    def _argument(self, template: str, chosen: Mapping[str, str | Value]) -> str | Value:
        """An argument's value, or its text if only the relation can tell its kind."""
        name = templates.sole_field(template)
        if name and isinstance(value := chosen[name], Value):
            return value
        starts_with_link = any(
            template.startswith(f"{{{name}}}") and self.record.fields[name].is_link
            for name in chosen
        )
        if starts_with_link or templates.is_address(template):
            return self._key(template, chosen)
        return _filled(template, chosen)


def _filled(template: str, chosen: Mapping[str, str | Value]) -> str:
    texts = {name: v if isinstance(v, str) else value_text(v) for name, v in chosen.items()}
    return templates.fill(template, texts)
