# The named types of the HTTP API. document.py explains the notation.

# Parameters that routes share

Scope:
  perspective?: string[]; The ontologies under which to read the claims, each as ID or ID@VERSION.
  versions?: one of exact compatible all; Which versions a claim may commit to.
  inference?: one of none taxonomy full
  with_extensions?: boolean; Add the ontologies that extend the chosen ones.
  site? exclude_site?: string[]; Hosts, or the starts of URLs.
  claimant? exclude_claimant?: string[]; Keys.
  identity?: one of keys merged; Keep every key apart, or merge those that name one thing.
Paging:
  page?: integer; Counting from 1.
  size?: integer; How many items a page has.
Comparing:
  compare?: string; Another ID@VERSION under which to ask the same.
Form:
  with: Scope
  category?: string; A name or an IRI.
  is?: string; Exactly this value, as <key> or "text".
  text?: string; Part of the thing's name.
  match?: one of words; Match the text by its words.
  min? max? above? below?: string; The ends of a range.
  conditions?: map of string; Further parameters, such as c1=author and c1.text=Ada.
  q?: string; Words that each result must have.
  column? facet?: string[]; Paths such as author/name.
  sort?: string; A path. Put - before it for descending order.
Summarising:
  with: Form
  function?: one of count sum avg min max
  of?: string; The path to the values.
  by?: string; The path to the groups.
Downloading:
  with: Scope
  q: string; A query, or SPARQL.
  sort?: string; A column. Put - before it for descending order.
Dataset:
  default-graph-uri? named-graph-uri?: string[]
Tracing:
  with: Scope
  from? via? to?: string; A category or a <key>.
  input? output?: string; A relation from a process to a material.
OneOntology:
  id: string; ID or ID@VERSION.
PageFilter:
  with: Paging
  q?: string; Part of a URL, a title or a message.
  host? code?: string
  state?: one of problems failed waiting empty wrapped
  severity?: Severity
  uses?: string[]; Ontologies that a page must name.

# What all answers share

Failure:
  error:
    code message: string
    line? column?: integer; The place of a mistake in a query.
  review?: Review
  lock?: Lock
  current?:
    with: Revision
    script: string
  merge?:
    script: string
    clean: boolean
Health:
  status: one of ok unavailable
  message?: string
Paged:
  total page size: integer
Scalar: string | number | boolean
Cell: string | number | boolean | null
Kind: one of key text number date truth duration interval mass energy volume length
Value:
  kind: Kind
  value: Scalar
  name?: string; What pages call a key.
Severity: one of error warning note
Problem:
  severity: Severity
  code message url suggestion: string
  line: integer | null
Remarks:
  notes: string[]
  left_out: LeftOut[]
  compared?: Comparison
LeftOut:
  claims: integer
  reason: string
  parameters: map of string[] | null; The parameters under which the claims would count.
Comparison:
  perspective: string
  gained lost: Scalar[][]
  kept: integer
  notes: string[]

# Searching

FormLink:
  title url perspective: string
  results: integer
Hit:
  thing: Value
  categories pages: string[]
  relation excerpt: string
  by_meaning: boolean; Whether the thing lacks the words, and was found by meaning.
Alternative:
  text url: string
Reading:
  text url perspective words: string
  category:
    iri label: string
  conditions[]:
    text said remove question: string
  order: ReadingOrder | null
  limit: integer | null
  counts: boolean; Whether the question asks how many.
  summary: ReadingSummary | null
  unread: string[]
  alternatives: Alternative[]
ReadingOrder:
  text remove: string
ReadingSummary:
  url: string
CategoryTree:
  perspective: string
  categories: Branch[]
Branch:
  name iri: string
  count: integer
  exact: boolean
  children: Branch[]
Results:
  with: Paged Remarks
  perspective query: string
  columns[]:
    path label: string
  rows[]:
    thing: Value
    sources: string[]
    cells[]:
      values: Value[]
      total: integer
  subcategories: map of integer
  facets: Facet[]
  emptied_by: EmptiedBy | null
Facet:
  path: string
  distinct missing: integer
  values[]:
    with: Value
    count: integer
  ranges[]:
    min? max? above? below?: Scalar
    count: integer
EmptiedBy:
  condition: string | null
  matched_before: integer
Completions:
  values[]:
    with: Value
    is: string; The value as a parameter spells it.

# Queries and proofs

Table:
  columns: string[]
  rows: Cell[][]
Answer:
  with: Table Remarks
  perspective: string
  total: integer
  names: map of string; The names of the keys in the rows.
  plan?: string
QueryTerms:
  terms: string[]
SparqlResults:
  head:
    vars?: string[]
  boolean?: boolean
  results?:
    bindings[]: map of SparqlTerm
SparqlTerm:
  type value: string
  datatype? xml:lang?: string
Rule:
  text kind ontology version description: string
ProofStep:
  conclusion: string
  rule: Rule | null
  premises: integer[]; Indexes into the steps.
  pages: integer; How many pages claim the conclusion.
  remark?: string
  claims[]:
    page claimant term wrapper: string
    fetched: time
    commits_to: string[]
PathGraph:
  truncated: boolean
  total_steps: integer
  loops: Scalar[][]
  nodes[]:
    with: Value
    is_process: boolean
    matches[]: one of from via to
    hidden_steps: integer
  steps[]:
    from to: Scalar
    is_output in_loop: boolean
    on_path: boolean | null
    pages: string[]
    page_count: integer
    why: string

# Ontologies

Term:
  iri name label: string
OntologyVersion:
  reference id version name language label description url: string
  added: boolean
  categories relations rules: integer
Ontology:
  with: OntologyVersion
  versions: string[]
Relation:
  term: Term
  description: string
  parents: Term[]
  arguments: Argument[]
  claims: integer
Argument:
  label: string
  categories expects: Term[]
  kinds: Kind[]
OntologyRule:
  words text description ontology: string
  terms: Term[]
Bridge:
  bridge: string
  source target: Term[]
OntologyFinding:
  check message: string
  severity: Severity
  terms: string[]
ClosedWorld:
  closed left_out: string[]
  consistent: boolean
  holds[]:
    individual concept: string
    member needs_closure: boolean
Justification:
  sub super: string
  axioms: string[]
  root: string | null
OntologyDiff:
  old new verdict: string
  declared_compatible false_promise: boolean
  lost_terms lost_rules newly_unsatisfiable reasons: string[]
  explanations: Justification[]
  changes[]:
    action sort name shown: string
    affects_search: boolean
    iri: string | null
    details: string[]
Peers:
  peers: map of string; The URL of the server for each ontology.

# The crawl report

StoredPage:
  url site title wrapper: string
  fetched: time | null
  claims waiting problems: integer
  failed: boolean
Run:
  id: integer
  start_urls: string[]
  started updated: time
  finished: time | null
  counts problem_counts: map of integer
  resumed: boolean

# Accounts, the annotator and wrappers

Account:
  name role: string
  created: time
Upload:
  content: string; In base64.
  name? media_type? url?: string
EditableClaim:
  ontology: string
  version? category? relation?: string
  args?: string[]
Instance:
  key: string
  claims?: EditableClaim[]
  delegates?: string[]
TermDefinition:
  iri label description: string
  parents: string[]
  slots[]:
    label expects: string
    kinds: Kind[]
    categories: string[]
CheckedValue:
  kind: Kind
  text name: string
Suggestions:
  values[]:
    value name: string
WrapperFile:
  name toml site: string

# The wiki

WikiPage:
  package name: string
  url: string | null
WikiTerm:
  iri name: string
  url: string | null
Statement:
  page: WikiPage
  line: integer | null
  statement: string
WikiProblem:
  severity: Severity
  code message suggestion: string
  page: WikiPage | null
  line column: integer | null
  because: Statement[]
Outcome:
  subject: WikiTerm
  is_category: boolean
  categories: WikiTerm[]
  defeats[]:
    weaker: Statement
    by: Statement[]
    always: boolean
Subsumption:
  sub super: WikiTerm
Review:
  errors breaks remarks mended: WikiProblem[]
  outcomes: Outcome[]
  gained lost: Subsumption[]
  gaps: string[]
WikiQuestion:
  subject is: string
  answer: one of yes no open conflict undecided
Revision:
  revision previous: integer
  page: WikiPage
  action: one of created edited deleted
  author summary: string
  saved: time
History:
  changes: Revision[]
  older: string | null; The URL of the earlier changes.
Lock:
  holder: string
  expires: time
Saving:
  base?: integer; The revision that was edited, or 0 for a new page.
  summary?: string
  accept?: boolean; Save the edit even if it breaks something.
Saved:
  revision: integer
  review: Review
PublishedVersion:
  package version author url: string
  compatible_with: string[]
  published: time
  formats: map of string
Release:
  package version digest language: string
  compatible_with: string[]
  omitted: map of string[]
  earlier[]:
    with: OntologyDiff
    version: string
Obstacle:
  code message: string
