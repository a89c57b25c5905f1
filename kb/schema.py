"""Every table of the database, in SQLAlchemy Core, with comments that document it.

The migrations in alembic/ make the tables, and a test checks that they match this file. Plain
statements are built from these definitions and run by `kb.database.statements`.

Text that pages choose is indexed by its hash, because a b-tree entry is limited to 2,704 bytes.
"""

from typing import Any

from sqlalchemy import (
    REAL,
    BigInteger,
    Boolean,
    Double,
    Integer,
    Numeric,
    SmallInteger,
    Text,
    Uuid,
    text,
)
from sqlalchemy.dialects.postgresql import ARRAY, BIT, BYTEA, JSONB, TIMESTAMP
from sqlalchemy.schema import Column, ForeignKey, Identity, Index, MetaData, SchemaItem, Table
from sqlalchemy.sql.schema import ForeignKeyConstraint, UniqueConstraint

metadata = MetaData()

_C_TEXT = Text(collation="C")  # compared byte by byte, whatever the server's locale
_TEXTS = ARRAY(Text)
_TIME = TIMESTAMP(timezone=True)


def _table(name: str, comment: str, *items: SchemaItem, **options: Any) -> Table:
    return Table(name, metadata, *items, comment=comment, **options)


def _column(
    name: str, kind: Any, comment: str | None = None, *, default: str = "", **options: Any
) -> Column[Any]:
    """A column that is NOT NULL unless it says otherwise. `default` is an SQL expression."""
    options = {"nullable": False, "autoincrement": False, "comment": comment} | options
    return Column(name, kind, server_default=text(default) if default else None, **options)


def _serial(name: str, *, always: bool = True) -> Column[int]:
    return Column(name, Integer, Identity(always=always), primary_key=True)


def _owner(name: str, target: str, **options: Any) -> Column[int]:
    """A reference to the row that this one is deleted with."""
    return Column(name, Integer, ForeignKey(target, ondelete="CASCADE"), nullable=False, **options)


# Pages and their claims

state = _table(
    "state",
    "The one row of counters for the whole store.",
    _column("generation", Uuid, "Marks compiled queries as current.", default="gen_random_uuid()"),
    _column("churn", BigInteger, "Claims written or deleted since the last VACUUM.", default="0"),
    _column("unswept", BigInteger, "Claims deleted since unused values last were.", default="0"),
)
value = _table(
    "value",
    "Each value that claims mention, stored once.",
    _column("id", BigInteger, primary_key=True),
    _column("kind", Text, "The value's type, such as key, text, number, date or mass."),
    _column("text", _C_TEXT, "The value in its canonical form."),
    _column("magnitude", Numeric, "Orders values other than keys and texts.", nullable=True),
    Index("value_by_text", text("hashtextextended(text, 0)")),
    Index(
        "value_by_magnitude",
        "kind",
        "magnitude",
        postgresql_where=text("kind IN ('date', 'interval', 'mass', 'energy', 'volume', 'length')"),
    ),
    Index(
        "value_by_word",
        text("to_tsvector('english', left(text, 200000) COLLATE \"default\")"),
        postgresql_using="gin",
        postgresql_where=text("kind = 'text'"),
    ),
)
predicate = _table(
    "predicate",
    "A group of claims that every perspective treats alike.",
    _column("id", Integer, primary_key=True),
    _column("ontology", Text, "The ontology id of the claims' term."),
    _column("name", Text, "The name of the claims' term."),
    _column("kinds", _TEXTS, "The kind of each argument."),
    _column("commits_to", _TEXTS, "The ontology versions that the claims commit to."),
    _column("written_as", Text, "The term's name as the pages wrote it."),
    _column("drafted", Boolean, "Whether name resolution made the claims from rows of draft."),
    _column("wrapped", Boolean, "Whether a wrapper made the claims."),
    _column("claims", BigInteger, "The number of claims.", default="0"),
    _column("per_a", REAL, "The mean number of claims that share a first argument.", default="1"),
    _column("per_b", REAL, "The mean number of claims that share a second argument.", default="1"),
    _column("measured_at", BigInteger, "The number of claims when those were taken.", default="0"),
    _column("has_moments", Boolean, "Whether a date has had a time of day.", default="false"),
    Index("predicate_by_name", "name", postgresql_using="hash"),
)
page = _table(
    "page",
    "One document at one URL.",
    _serial("id", always=False),
    _column("url", _C_TEXT),
    _column("site", Text, "The URL's host and port, or its scheme if it has no host."),
    _column("title", Text, default="''"),
    _column("fetched", _TIME, "NULL if the page has never been read.", nullable=True),
    _column("digest", BYTEA, "A digest of the content, to skip an unchanged page.", default="''"),
    _column("wrapper", Text, "The wrapper that was applied to the page, if any.", default="''"),
    _column("claims", BigInteger, "The number of its rows in claim.", default="0"),
    _column("waiting", Integer, "The number of claims whose ontology is unknown.", default="0"),
    _column("readers", Integer, "The version of the readers that read it.", default="1"),
    _column("language", Text, "A BCP 47 tag, or empty if the page states none.", default="''"),
    Index("page_by_url", "url", postgresql_using="hash"),
    Index("page_with_waiting_claims", "id", postgresql_where=text("waiting > 0")),
)
claim = _table(
    "claim",
    "One statement that a page makes. Foreign keys here would double the time of a load.",
    _column("p", Integer, "The id of the predicate."),
    _column("page", Integer, "The id of the page."),
    _column("a", BigInteger, "The value id of the first argument, or 0 if there is none."),
    _column("b", BigInteger, "The value id of the second argument, or 0 if there is none."),
    _column("claimant", BigInteger, "A value id, or NULL for the page itself.", nullable=True),
    _column("rest", ARRAY(BigInteger), "The value ids of further arguments.", nullable=True),
    _column(
        "spellings",
        JSONB,
        "[text, datatype, language] for each argument, or null for what its value tells.",
        nullable=True,
    ),
    _column("places", ARRAY(Integer), "Where it stands in the page's list, if any.", nullable=True),
    Index("claim_pba", "p", "b", "a"),
    Index("claim_apb", "a", "p", "b"),
    Index("claim_by_page", "page"),
    Index("claim_by_claimant", "claimant", postgresql_where=text("claimant IS NOT NULL")),
    Index("claim_spelt", "p", postgresql_where=text("spellings -> 1 ->> 1 <> '@id'")),
)
identifier = _table(
    "identifier",
    "A page's evidence that a key has a global identifier, or is one of a group of twins.",
    _owner("page", "page.id"),
    _column("claimant", BigInteger, "As in claim.", nullable=True),
    _column("p", Integer, "The predicate of the claim that gives it, if one does.", nullable=True),
    _column("key", BigInteger, "The value id of the key."),
    _column("name", Text, "The identifier's scheme and canonical form, or the group's name."),
    _column("token", BigInteger, "A negative hash of the name."),
    Index("identifier_by_page", "page"),
    Index("identifier_by_key", "key", "token"),
    Index("identifier_by_token", "token", "key"),
)
draft = _table(
    "draft",
    "A page's unresolved claims, which are resolved again when their ontologies arrive or change.",
    _owner("page", "page.id", primary_key=True),
    _column("wrapped", Boolean, "Whether a wrapper made the claims.", primary_key=True),
    _column("drafts", JSONB, "For each claim, an array of the fields of UnresolvedClaim."),
)
page_use = _table(
    "page_use",
    "An ontology that a page uses.",
    _owner("page", "page.id"),
    _column("ontology", Text),
    _column("version", Text, nullable=True),
    _column("url", Text, "Where the page says that the ontology is published."),
    Index("page_use_by_page", "page"),
)
delegation = _table(
    "delegation",
    "A page's statement that the key `delegate` may make claims for the key `principal`.",
    _owner("page", "page.id"),
    _column("principal", Text),
    _column("delegate", Text),
    Index("delegation_by_page", "page"),
)
diagnostic = _table(
    "diagnostic",
    "A problem with a stored page.",
    _owner("page", "page.id"),
    _column("stage", Text, "'reading', 'settling' (name resolution) or 'failure' (not replaced)."),
    _column("severity", Text),
    _column("code", Text),
    _column("message", Text),
    _column("line", Integer, nullable=True),
    _column("suggestion", Text),
    Index("diagnostic_by_page", "page"),
)
deferred_index = _table(
    "deferred_index",
    "An index that a bulk load has dropped and not yet built again.",
    _column("definition", Text, "Its CREATE INDEX statement."),
)

# The search index. Each page's rows follow from that page alone.

index_state = _table(
    "index_state",
    "The one row of totals for the search index. A migration deletes it to have the index rebuilt.",
    _column("entries", BigInteger, "The number of rows in entry.", default="0"),
    _column("languages", _TEXTS, "The languages that entries have had.", default="'{}'"),
)
entry = _table(
    "entry",
    "What one claimant says of one thing on one page, in one language.",
    _column("id", Integer, primary_key=True),
    _column("page", Integer, "The id of the page."),
    _column("thing", BigInteger, "The value id of the thing's key."),
    _column("claimant", BigInteger, "A value id, or NULL for the page itself.", nullable=True),
    _column("prominence", REAL, "1 if the page is about the thing, and otherwise less."),
    _column("drafted", Boolean, "Whether name resolution made the claims."),
    _column("wrapped", Boolean, "Whether a wrapper made the claims."),
    _column("language", Text, "The language in which its words are stemmed."),
    _column("twins", ARRAY(BigInteger), "The value ids of the page's other keys for the thing."),
    _column("fields", ARRAY(Integer), "A predicate for each bit of posting.fields."),
    _column("texts", ARRAY(BigInteger), "The value ids of its texts, and of its parts' texts."),
    _column("text_fields", ARRAY(Integer), "For each text, the predicate of its claim."),
    _column("text_links", ARRAY(Integer), "For each text, the predicate that leads to it."),
    _column("parts", ARRAY(BigInteger), "The value ids of the parts that have texts."),
    Index("entry_by_page", "page"),
    Index("entry_by_thing", "thing"),
)
posting = _table(
    "posting",
    "One stem of one entry.",
    _column("thing", BigInteger, "The entry's thing, so that most searches read no entry."),
    _column("entry", Integer, "The id of the entry."),
    _column("fields", Integer, "A bit for each of the entry's fields that has the stem."),
    _column("weight", SmallInteger, "Its BM25 weight before rarity, times the prominence."),
    _column("stem", _C_TEXT, "The stem, a space and the language."),
    Index("posting_by_stem", "stem", postgresql_include=["weight", "entry", "fields", "thing"]),
    Index("posting_by_entry", "entry"),
)
embedding_model = _table(
    "embedding_model",
    "The one model that made the embeddings. With no row, search by meaning is off.",
    _column("name", Text, "Its name on the model hub, or its folder.", primary_key=True),
    _column("probe", ARRAY(REAL), "Its vector for a fixed sentence, to tell it from others."),
)
embedding = _table(
    "embedding",
    "The vector of one passage of an entry. An entry with nothing to embed has one row of NULLs.",
    _owner("entry", "entry.id", primary_key=True),
    _column("number", SmallInteger, "The passage's place, from 0.", primary_key=True),
    _column("thing", BigInteger, "The entry's thing, so that most searches read no entry."),
    _column("fields", ARRAY(Integer), "The predicates of the claims that the passage holds."),
    _column("signs", BIT(varying=True), "Whether each number is positive.", nullable=True),
    _column("vector", BYTEA, "The numbers, as little-endian 16-bit floats.", nullable=True),
)

# Ontologies, mappings and peers

ontology = _table(
    "ontology",
    "One text of one version of an ontology.",
    _serial("serial"),
    _column("id", Text),
    _column("version", Text),
    _column("compatible_with", _TEXTS, "The versions that it is backward-compatible with."),
    _column("url", Text),
    _column("media_type", Text),
    _column("content", BYTEA),
    _column("digest", BYTEA, "The SHA-256 of the content."),
    _column("added", _TIME, default="now()"),
    _column("replaced", _TIME, "When another text took this id and version.", nullable=True),
)
mapping = _table(
    "mapping",
    "The bridge rules that one document gives from one ontology to another.",
    _serial("id"),
    _column("url", Text),
    _column("source", Text, "ID[@VERSION] or an IRI, looked up whenever a perspective is formed."),
    _column("target", Text, "Written like the source."),
    _column("description", Text),
    _column("rules", JSONB, "Each rule is [bridge, source terms, target terms, sort]."),
    _column("added", _TIME, default="now()"),
)
offered_ontology = _table(
    "offered_ontology",
    "An ontology about which this server answers its peers' questions.",
    _column("ontology", Text, "ID@VERSION, or ID for the newest version.", primary_key=True),
)
peer = _table(
    "peer",
    "The server that answers for a foreign ontology.",
    _column("ontology", Text, "The name that mappings give as their source.", primary_key=True),
    _column("url", Text),
)

# Crawls

crawl_visit = _table(
    "crawl_visit",
    "The last visit to a URL. An unfinished run's frontier is rebuilt from these rows.",
    _column("key", BYTEA, "The first 16 bytes of the URL's SHA-256.", primary_key=True),
    _column("url", _C_TEXT),
    _column("host", _C_TEXT),
    _column("visited", _TIME),
    _column("failed", Boolean),
    _column("counted", Boolean, "Whether the visit counts towards the limits on pages."),
    _column("cost", Double, "The cost of the links that led here from a start URL."),
    _column("etag", Text, "The ETag header, for a conditional request."),
    _column("modified", Text, "The Last-Modified header, for a conditional request."),
    _column("reading", BYTEA, "A digest of the settings that the document was read under."),
    _column("digest", BYTEA, "A digest of the document."),
    _column("kept", Boolean, "Whether the document said anything worth a row in page."),
    _column("canonical", _C_TEXT, "Its rel=canonical or temporary redirect.", nullable=True),
    _column("leads", JSONB, "The document's outlinks."),
    _column("fingerprint", BYTEA, "A digest of its claims, wherever it is served.", default="''"),
    _column("duplicate_of", _C_TEXT, "The page that is stored in its place.", nullable=True),
    _column("hint", Text, "A sign of why it shows no markup, such as 'sign-in'.", default="''"),
    Index("crawl_visit_by_host", "host"),
    postgresql_with={"fillfactor": 90},
)
crawl_run = _table(
    "crawl_run",
    "One crawl, however often it is interrupted and resumed.",
    _serial("id"),
    _column("start_urls", _TEXTS),
    _column("started", _TIME, default="clock_timestamp()"),
    _column("updated", _TIME, default="clock_timestamp()"),
    _column("finished", _TIME, "NULL while it runs, and if it was interrupted.", nullable=True),
    _column("counts", JSONB, "Pages by outcome, claims, ontologies and links.", default="'{}'"),
    _column("problem_counts", JSONB, "The number of diagnostics by code.", default="'{}'"),
)
crawl_problem = _table(
    "crawl_problem",
    "One of a run's first few diagnostics of each code.",
    _owner("run", "crawl_run.id"),
    _column("severity", Text),
    _column("code", Text),
    _column("message", Text),
    _column("url", Text),
    _column("line", Integer, nullable=True),
    _column("suggestion", Text),
    Index("crawl_problem_by_run", "run"),
)
crawl_removal = _table(
    "crawl_removal",
    "A removal of a page's claims that waits for the verdict at the end of a crawl.",
    Column("key", BYTEA, ForeignKey("crawl_visit.key", ondelete="CASCADE"), primary_key=True),
    _column("reason", Text, "Why the page loses its claims. Empty if it was only rewritten."),
    _column("media_type", Text),
    _column("language", Text, "The document's Content-Language header."),
    _column("content", BYTEA, "The document that is to replace the page.", nullable=True),
)
crawl_change = _table(
    "crawl_change",
    "What one crawl did to the claims of one page.",
    _owner("run", "crawl_run.id", primary_key=True),
    _column("key", BYTEA, "As in crawl_visit.", primary_key=True),
    _column("url", _C_TEXT),
    _column("site", Text),
    _column("change", Text, "'added', 'changed', 'removed' or 'held'."),
    _column("claims", BigInteger, "How many claims the page has now, or had before its removal."),
    _column("reason", Text),
)
audit_baseline = _table(
    "audit_baseline",
    "What an audit found on a site before its last crawl.",
    _column("site", Text, "As in page.", primary_key=True),
    _column("taken", _TIME, default="now()"),
    _column(
        "digest", Text, "A digest of the site's pages, to skip an audit that would be the same."
    ),
    _column("faults", JSONB, "Each is [check, severity, term, summary, number of pages]."),
)
context = _table(
    "context",
    "A remote JSON-LD context, which is fetched once and kept.",
    _column("url", _C_TEXT),
    _column("content", BYTEA),
    _column("fetched", _TIME, default="now()"),
    Index("context_by_url", "url", postgresql_using="hash"),
)

# Accounts. Of a secret only a digest is kept, so a copy of the database lets nobody log in.

account = _table(
    "account",
    "A user who may write.",
    _serial("id"),
    _column("name", Text),
    _column("role", Text, "'editor', 'package-manager' or 'administrator'."),
    _column("password_hash", Text),
    _column("created", _TIME, default="now()"),
    Index("account_by_name", text("lower(name)"), unique=True),
)
account_session = _table(
    "account_session",
    "A browser's log-in.",
    _column("digest", BYTEA, "The SHA-256 of the secret in the cookie.", primary_key=True),
    _owner("account", "account.id"),
    _column("expires", _TIME),
)
account_token = _table(
    "account_token",
    "A token with which a program acts for an account.",
    _column("digest", BYTEA, "The SHA-256 of the token.", primary_key=True),
    _owner("account", "account.id"),
    _column("label", Text),
    _column("created", _TIME, default="now()"),
    UniqueConstraint("account", "label"),
)
login_attempt = _table(
    "login_attempt",
    "A recent attempt to log in that has not succeeded. These are counted to throttle guessing.",
    _column("name", BYTEA, "A digest of the name, since people do type their password there."),
    _column("address", Text, "The client's network address."),
    _column("made", _TIME, default="now()"),
)

# The ontology wiki

wiki_state = _table(
    "wiki_state",
    "One row, which every edit locks so that revisions appear in the order of their numbers.",
    _column("latest", BigInteger, "The id of the newest revision."),
)
wiki_revision = _table(
    "wiki_revision",
    "One saved text of a wiki page. It is never changed or deleted.",
    _column("id", BigInteger, primary_key=True),
    _column("package", _C_TEXT),
    _column("name", _C_TEXT),
    _column("previous", BigInteger, "The page's revision before this one, or 0."),
    _column("script", Text, "The page's text. It is empty if the page was deleted."),
    _column("author", Text, "A name and not a reference, since history outlives accounts."),
    _column("summary", Text),
    _column("bulk", Boolean, "Whether it came or went with its package. Lists omit it then."),
    _column("saved", _TIME, default="clock_timestamp()"),
    Index("wiki_revision_by_page", "package", "name", "id"),
)
wiki_page = _table(
    "wiki_page",
    "A wiki page that exists now, with what lists show of it.",
    _column("package", _C_TEXT, primary_key=True),
    _column("name", _C_TEXT, "A package's own page is named '-'.", primary_key=True),
    Column("revision", BigInteger, ForeignKey("wiki_revision.id"), nullable=False),
    _column("sort", Text, "What sort of term the page defines."),
    _column("visibility", Text),
    _column("about", Text, "The description that lists show."),
    Index("wiki_page_by_name", "name"),
)
wiki_mention = _table(
    "wiki_mention",
    "A name that a wiki page mentions. It is resolved when read, since other pages affect it.",
    _column("package", _C_TEXT),
    _column("name", _C_TEXT, "The name of the page that mentions it."),
    _column("written", _C_TEXT, "The mentioned name, as written."),
    _column("local_name", _C_TEXT, "The mentioned name, without its package."),
    _column("as_parent", Boolean, "Whether the page names it as a parent."),
    ForeignKeyConstraint(["package", "name"], list(wiki_page.primary_key), ondelete="CASCADE"),
    Index("wiki_mention_by_page", "package", "name"),
    Index("wiki_mention_by_name", "local_name", postgresql_using="hash"),
)
wiki_lock = _table(
    "wiki_lock",
    "An editor's temporary lock on a wiki page.",
    _column("package", _C_TEXT, primary_key=True),
    _column("name", _C_TEXT, primary_key=True),
    _owner("holder", "account.id"),
    _column("expires", _TIME),
)
wiki_publication = _table(
    "wiki_publication",
    "A published version of a package, in three formats. It is never changed or deleted.",
    _column("package", _C_TEXT, primary_key=True),
    _column("version", _C_TEXT, primary_key=True),
    _column("digest", BYTEA, "A digest of its pages and of the versions that they import."),
    _column("compatible_with", _TEXTS, "The versions that it is backward-compatible with."),
    _column("language", Text, "The format that search uses: 'shoe' or 'owl'."),
    _column("shoe", Text),
    _column("turtle", Text),
    _column("script", Text),
    _column("author", Text),
    _column("published", _TIME, default="clock_timestamp()"),
)
