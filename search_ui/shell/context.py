"""What a request works with. A page reads one snapshot, so it is never torn by a crawl."""

import re
from collections.abc import Iterable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import cast

from flask import Flask, abort, current_app, g, request

from kb.database import DatabaseUnavailable
from kb.engine import Engine, Snapshot
from kb.perspective import Identity, Perspective, Scope, scope_of
from kb.search.names import names_of, sketches_of
from kb.search.overview import offers
from kb.sql.budget import OverBudget
from ontologies.common.problems import ShoehornError
from ontologies.model import Kind, Value
from ontologies.model.wording import words
from search_ui.shell.wording import spoken

SCOPE_PARAMETERS = (
    *("perspective", "versions", "inference", "with_extensions"),
    *("site", "exclude_site", "claimant", "exclude_claimant", "identity"),
)
# The pages for people who look for things. Those that take a query keep every key apart.
_MERGING_BLUEPRINTS = ("home", "keywords", "search", "summaries", "entity")


@dataclass(frozen=True, slots=True)
class Example:
    """A question for the home page."""

    title: str
    query: str
    perspective: str
    remark: str = ""
    versions: str = "compatible"
    identity: str = "keys"


@dataclass(frozen=True, slots=True)
class Installation:
    engine: Engine
    examples: Sequence[Example]
    shows_images: bool = False
    """Whether results show their pages' images, which browsers then fetch from other hosts."""
    shapes: Sequence[Path] = ()
    """The files of SHACL shapes that an audit checks."""


def install(app: Flask, installation: Installation) -> None:
    app.extensions["shoehorn"] = installation
    app.teardown_request(lambda _: close_snapshot())


def installation() -> Installation:
    return cast(Installation, current_app.extensions["shoehorn"])


def engine() -> Engine:
    """The server's engine, which has its `database` and `limits`."""
    return installation().engine


def examples() -> Sequence[Example]:
    return installation().examples


def snapshot() -> Snapshot:
    """The request's snapshot. It is opened on first use, and closed when the view returns."""
    if "snapshot" not in g:
        g.resources = ExitStack()
        g.snapshot = g.resources.enter_context(engine().snapshot())
    return cast(Snapshot, g.snapshot)


def close_snapshot() -> None:
    """Close the request's snapshot. It only read, so a lost database is no error here."""
    g.pop("snapshot", None)
    with suppress(DatabaseUnavailable):
        g.pop("resources", ExitStack()).close()


def outage_behind(error: Exception) -> DatabaseUnavailable | OverBudget | None:
    """The lost connection or timeout behind `error`, if any. Finding out ends the snapshot."""
    g.pop("snapshot", None)
    try:
        g.pop("resources", ExitStack()).__exit__(type(error), error, error.__traceback__)
    except ShoehornError as explained:
        return explained if isinstance(explained, DatabaseUnavailable | OverBudget) else None
    return None


def scope() -> Scope:
    """The request's options, which are named as the command's are. It may name no ontology."""
    given = request.values

    def several(name: str) -> list[str]:
        return [word for value in given.getlist(name) for word in value.split()]

    return scope_of(
        given.getlist("perspective"),
        given.get("versions") or Scope().versions,
        given.get("inference") or Scope().inference,
        given.get("with_extensions", "").lower() not in ("", "0", "false", "no", "off"),
        several("site"),
        several("exclude_site"),
        several("claimant"),
        several("exclude_claimant"),
        identity=given.get("identity") or default_identity(),
    )


def default_identity(endpoint: str = "") -> Identity:
    """The identity that an endpoint, by default the request's, uses unless it is told otherwise."""
    blueprint = endpoint.partition(".")[0] or request.blueprint
    return Identity.MERGED if blueprint in _MERGING_BLUEPRINTS else Identity.KEYS


def perspective() -> Perspective:
    """The request's perspective, by default the newest version of the most used ontology."""
    catalog_snapshot, chosen = snapshot().catalog_snapshot, scope()
    if not chosen.ontologies:
        chosen = replace(chosen, ontologies=(str(offers(catalog_snapshot)[0].versions[0]),))
    return catalog_snapshot.perspective(chosen)


def names(values: Iterable[Value | None]) -> dict[Value, str]:
    """The names of the keys among `values`, as the `value` macro takes them.

    A node with neither a name nor a URL is known by its first few values.
    """
    keys = {value for value in values if value and value.kind is Kind.KEY}
    found = names_of(snapshot(), keys, scope().trust)
    if blank := [key for key in keys - found.keys() if key.text.startswith("_:")]:
        for key, claims in sketches_of(snapshot(), blank, scope().trust).items():
            found[key] = ", ".join(f"{words(term)} {spoken(value)}" for term, value in claims)
    return found


def whole_number(name: str, default: int, least: int = 1, most: int = 10**9) -> int:
    """A parameter of the request."""
    given = request.values.get(name, "").strip() or str(default)
    if not (re.fullmatch("[0-9]{1,18}", given) and least <= int(given) <= most):
        abort(400, f"{name} is a whole number from {least:,} to {most:,}, not {given[:40]!r}")
    return int(given)
