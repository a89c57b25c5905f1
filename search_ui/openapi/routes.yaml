# The routes of the HTTP API. A route `takes` query parameters and a `body`, and `gives` an answer,
# in the notation that document.py explains. `role` is the least that the token's account needs.

GET /health:
  id: health
  summary: Whether the database can be read.
  gives: Health
  fails: Health
GET /api/openapi.json:
  id: openapi
  summary: This document.
  gives: object
GET /api/:
  id: home
  summary: Totals, the known perspectives, and questions to start with.
  takes: {with: Scope}
  gives:
    totals: {claims pages sites: integer}
    perspectives: string[]
    examples[]: {title url perspective remark: string}
    questions: FormLink[]
    topics[]:
      perspective description url: string
      categories[]: {name label url: string}
GET /api/progress:
  id: progress
  summary: How far the crawl has come. Only `serve --crawl` has this route.
  gives:
    crawl:
      running: boolean
      pages queued claims problems: integer
      failure: string
      next_crawl: time | null

# Searching

GET /api/find:
  id: find
  summary: The things that some words or a plain question find, twenty at a time.
  takes:
    q: string; Words, or a question.
    as?: one of words; Do not read the text as a question.
    page?: integer
    category?: string; Narrow the question's reading to this category.
    conditions?: map of string; Further parameters that narrow it, as in a form.
    sort?: string; A path. Put - before it for descending order.
    with: Scope
  gives:
    hits: Hit[]
    total with_all_words: integer
    truncated: boolean
    spelling: string | null
    notes: string[]
    reading: Reading | null
    alternatives: Alternative[]
    searches: FormLink[]
GET /api/find/completions:
  id: completeWords
  summary: Completions of the last word that was typed.
  takes: {q: string, with: Scope}
  gives:
    completions: string[]
GET /api/search:
  id: search
  summary: One page of a form's results or, without a category, the category tree.
  takes: {with: Form Paging Comparing}
  gives: Results | CategoryTree
GET /api/search.json:
  id: downloadResults
  summary: All of a form's results.
  takes: {with: Form}
  gives:
    columns: string[]
    rows[]:
      thing: Value
      cells: Value[][]
GET /api/search.csv:
  id: downloadResultsCsv
  summary: All of a form's results.
  takes: {with: Form}
  gives: {text/csv: string}
GET /api/summary:
  id: summarise
  summary: A form's results, grouped and summarised.
  takes:
    with: Summarising Comparing
    size?: integer; How many groups to give.
  gives:
    with: Remarks
    perspective query title: string
    total: integer
    groups[]: {group: Value | null, result: Value, things: integer}
GET /api/summary.csv:
  id: downloadSummaryCsv
  summary: Every group of a summary.
  takes: {with: Summarising}
  gives: {text/csv: string}
GET /api/properties:
  id: listProperties
  summary: The conditions that apply to a category, or to the things at the end of a path from it.
  takes:
    category path?: string
    with: Scope
  gives:
    properties[]:
      condition label takes: string
      paths: string[]
      share: number
      has_data: boolean
GET /api/complete:
  id: completeValue
  summary: The values at the end of a path whose names have some text in them.
  takes:
    category path? q?: string
    with: Scope
  gives: Completions
GET /api/entity:
  id: entity
  summary: All that is stated or inferred of a key.
  takes: {key: string, with: Scope}
  gives:
    perspective: string
    thing: Value
    keys notes: string[]
    unseen: integer; How many claims about it the perspective does not see.
    groups[]:
      term: string
      position: integer
      disputed truncated: boolean
      claims[]:
        args: Value[]
        inferred: boolean
        sources[]: {page claimant: string, fetched: time}

# Queries, proofs and paths

GET /api/query:
  id: query
  summary: One page of the answer to a query or, without one, the terms that have data.
  takes:
    q?: string; A query, or SPARQL.
    sort?: string; A column. Put - before it for descending order.
    plan?: one of 1; Add the plan to the answer.
    with: Paging Comparing Scope
  gives: Answer | QueryTerms
GET /api/query.json:
  id: downloadAnswer
  summary: The whole answer to a query.
  takes: {with: Downloading}
  gives: Table
POST /api/query.json:
  id: downloadAnswerByPost
  summary: The whole answer to a query that is too long for a URL.
  body: {application/x-www-form-urlencoded: Downloading}
  gives: Table
GET /api/query.csv:
  id: downloadAnswerCsv
  summary: The whole answer to a query.
  takes: {with: Downloading}
  gives: {text/csv: string}
POST /api/query.csv:
  id: downloadAnswerCsvByPost
  summary: The whole answer to a query that is too long for a URL.
  body: {application/x-www-form-urlencoded: Downloading}
  gives: {text/csv: string}
GET /sparql:
  id: sparql
  summary: The query operation of the SPARQL 1.1 Protocol.
  takes:
    query?: string; Without any parameter, the answer describes the service.
    with: Dataset Scope
  gives: &sparql
    application/sparql-results+json application/json: SparqlResults
    application/sparql-results+xml application/xml text/csv text/tab-separated-values: string
    text/turtle application/n-triples application/rdf+xml: string
  fails: {text/plain: string}
POST /sparql:
  id: sparqlByPost
  summary: The query operation of the SPARQL 1.1 Protocol.
  takes: {with: Dataset Scope}
  body:
    application/x-www-form-urlencoded: {query: string}
    application/sparql-query: string
  gives: *sparql
  fails: {text/plain: string}
GET /api/why:
  id: explain
  summary: A shortest proof of a query, or what is lacking for one.
  takes:
    q: string; A query.
    row?: map of string; Further parameters that give columns their values, such as var.x=<key>.
    with: Scope
  gives:
    perspective: string
    holds: boolean
    proofs: integer[]; Indexes into the steps.
    steps: ProofStep[]
    holding lacking: string[]
    near_misses[]:
      conclusion: string
      rule: Rule
      holding lacking: string[]
    more_misses: integer
GET /api/paths:
  id: paths
  summary: The paths from source materials to products, shortest first, and their graph.
  takes:
    with: Tracing
    limit?: integer
    path?: integer; The number of a path that the graph must keep.
    page?: integer; Or the page of twenty whose first path it must keep.
  gives:
    with: Remarks
    perspective: string
    paths: Scalar[][]
    truncated: boolean
    graph: PathGraph
GET /api/paths.csv:
  id: downloadPathsCsv
  summary: The paths from source materials to products.
  takes:
    with: Tracing
    limit?: integer
  gives: {text/csv: string}
GET /api/paths/complete:
  id: completePathEnd
  summary: The things that can take a role in a path, by part of their name.
  takes:
    for?: one of from via to
    q?: string
    with: Tracing
  gives: Completions

# Ontologies

GET /api/ontologies:
  id: listOntologies
  summary: The ontologies, and the terms that match some text.
  takes:
    q?: string
    with: Paging
  gives:
    with: Paged
    ontologies[]: {with: Ontology, claims: integer}
    terms[]: {term: Term, sort description ontology ontology_name: string, claims: integer}
GET /api/ontologies/show:
  id: ontology
  summary: An ontology's taxonomy, and the ontologies around it.
  takes:
    with: OneOntology
    q?: string
  gives:
    ontology: Ontology
    extends extended_by missing compatible_with: string[]
    unsupported: map of integer
    constants: Term[]
    renames[]: {alias term: Term}
    categories[]:
      term: Term
      parents: string[]
      claims: integer
GET /api/ontologies/relations:
  id: listRelations
  summary: An ontology's relations.
  takes: &within
    with: OneOntology Paging
    q?: string
  gives:
    with: Paged
    ontology: Ontology
    relations: Relation[]
GET /api/ontologies/rules:
  id: listRules
  summary: An ontology's own and inherited rules.
  takes: *within
  gives:
    with: Paged
    ontology: Ontology
    rules: OntologyRule[]
    unsupported: map of integer
GET /api/ontologies/term:
  id: term
  summary: One category, relation or constant.
  takes:
    iri id?: string
  gives:
    ontology: Ontology
    term: Term
    sort description: string
    defined_in[]: {reference name version: string}
    aliases lineage parents children categories constants: Term[]
    claims rules_total: integer
    arguments: Argument[]
    relations[]:
      of: Term
      relations: Relation[]
    incoming: Relation[]
    rules: OntologyRule[]
    bridge_rules[]: {mapping: string, with: Bridge}
GET /api/ontologies/versions:
  id: listVersions
  summary: An ontology's versions.
  takes: {with: OneOntology}
  gives:
    ontology: Ontology
    versions[]:
      with: OntologyVersion
      accepts: string[]
      texts[]: {text: integer, added: time, replaced: time | null}
GET /api/ontologies/text:
  id: ontologyText
  summary: An ontology's stored text.
  takes:
    with: OneOntology
    text?: integer; The number of an earlier text.
  gives: {text/plain: string}
GET /api/ontologies/diff:
  id: compareVersions
  summary: What changed between two versions, and the pages that it affects.
  takes:
    old new: string; ID@VERSION.
    old_text? new_text?: integer
    with: Paging
  gives:
    with: OntologyDiff Paged
    ontology: Ontology
    lost_rules_in_words missing: string[]
    affected_pages[]:
      url effect: string
      claims: integer
      terms: string[]
GET /api/ontologies/mappings:
  id: listMappings
  summary: The mappings into and out of an ontology, and what is wrong with those into it.
  takes: *within
  gives:
    with: Paged
    ontology: Ontology
    mappings[]:
      direction: one of in out
      source target url description: string
      source_known target_known: boolean
      rules: integer
    rules[]: {mapping: integer, with: Bridge}
    findings[]:
      with: OntologyFinding
      rules[]:
        source target: string[]
        type mapping: string
    complete: boolean
    reasons: string[]
GET /api/ontologies/checks:
  id: checkOntology
  summary: The findings of the checks. If time ran out, there are only `reasons`.
  takes:
    with: OneOntology Paging
    check? term?: string
    severity?: Severity
    closed?: string; The terms that are completely known, with spaces between.
  gives:
    ontology: Ontology
    complete: boolean
    reasons?: string[]
    counts[]?: {check: string, severity: Severity, findings: integer}
    measures?: map of number
    closed_world?: ClosedWorld | null
    findings[]?:
      with: OntologyFinding
      axioms: string[]
    total? page? size?: integer
GET /api/ontologies/classification:
  id: classifyOntology
  summary: The subsumptions that follow from an ontology.
  takes: {with: OneOntology Paging}
  gives:
    with: Paged
    ontology: Ontology
    subsumptions: string[][]
    unsatisfiable reasons notes: string[]
    complete: boolean
    consistent: boolean | null
    inferred[]: {category parent: Term, equivalent: boolean}
    explanations: Justification[]
GET /api/ontologies/why:
  id: explainSubsumption
  summary: The axioms by which one category is below another.
  takes: {sub super: string, with: OneOntology}
  gives:
    ontology: Ontology
    sub super: string
    follows: boolean | null
    axioms reasons notes: string[]

# The crawl report

GET /api/report:
  id: report
  summary: What is stored, what is missing, and the latest crawls.
  gives:
    pages failed sites claims waiting outdated: integer
    last_fetched: time | null
    ontologies: string[]
    missing[]:
      id url remedy: string
      version: string | null
      pages waiting: integer
      needed_by reached_by: string[]
    problems[]: {severity: Severity, code example: string, problems pages: integer}
    runs: Run[]
GET /api/report/sites:
  id: listSites
  summary: The sites.
  takes:
    q?: string
    with: Paging
    order?: one of site pages claims waiting problems fetched
  gives:
    with: Paged
    sites[]: {site: string, pages claims waiting problems: integer, fetched: time | null}
GET /api/report/pages:
  id: listPages
  summary: The stored pages.
  takes:
    with: PageFilter
    order?: one of url claims waiting problems fetched
  gives:
    with: Paged
    pages: StoredPage[]
GET /api/report/problems:
  id: listProblems
  summary: The problems of stored pages, the gravest first.
  takes: {with: PageFilter}
  gives:
    with: Paged
    problems: Problem[]
GET /api/report/page:
  id: storedPage
  summary: One page, with its claims and problems.
  takes: {url: string, with: Paging}
  gives:
    with: Paged
    about: StoredPage
    problems: Problem[]
    problems_total: integer
    uses[]: {id: string, version known_as: string | null}
    defines: string[]
    waiting[]:
      ontology version name claimant: string
      args: string[]
      line: integer | null
    claims[]:
      term: string
      args: Scalar[]
      claimant: string | null
      commits_to: string[]
GET /api/report/runs:
  id: listRuns
  summary: The latest crawls.
  takes: {with: Paging}
  gives:
    with: Paged
    runs: Run[]
GET /api/report/run:
  id: run
  summary: One crawl, with its changes and its first problems.
  takes:
    id: integer
    code?: string
    with: Paging
  gives:
    with: Paged
    run: Run
    sites[]: {site: string, added changed removed held: integer}
    problems: Problem[]
GET /api/report/changes:
  id: listChanges
  summary: The pages that a crawl added, changed, removed or held.
  takes:
    id: integer
    host?: string
    change?: one of added changed removed held
    with: Paging
  gives:
    with: Paged
    changes[]: {url change reason: string, claims: integer}
GET /api/audit:
  id: audit
  summary: What is wrong with the stored pages' markup, and how to mend it.
  takes:
    host?: string; One site of the crawl report.
    url?: string; One page.
    site? perspective?: string[]
    with: Paging
  gives:
    with: Paged
    findings[]: {severity: Severity, check page thing term message suggestion: string}
    notes: string[]

# Peers

GET /api/peer:
  id: listOffered
  summary: The ontologies that this server answers for.
  gives:
    offered: string[]
POST /api/peer/satisfiable:
  id: askPeer
  summary: Whether something can be in any of some categories, and in none of some others.
  body:
    ontology version?: string
    any_of none_of? trail?: string[]
    seconds?: number
  gives:
    verdict reason version: string
    needed: string[] | null
    lasting: boolean
POST /api/peer/ontologies:
  id: offerOntology
  summary: Offer a stored ontology to peers, or store and offer the one in the body.
  role: administrator
  takes:
    ontology?: string[]
    url?: string; Where the body is published.
  body: {application/octet-stream: bytes}
  gives:
    offered warnings: string[]
DELETE /api/peer/ontologies:
  id: withdrawOntology
  summary: Stop offering an ontology.
  role: administrator
  takes: {ontology: string}
  gives: {withdrawn: string}
POST /api/peer/mappings:
  id: addMappings
  summary: Store the mappings in the body.
  role: administrator
  takes:
    url source? target?: string
  body: {application/octet-stream: bytes}
  gives:
    mappings[]: {source target: string, rules: integer}
    warnings: string[]
GET /api/peer/peers:
  id: listPeers
  summary: The servers that this one asks.
  role: administrator
  gives: Peers
POST /api/peer/peers:
  id: addPeer
  summary: Name the server to ask about an ontology.
  role: administrator
  takes: {ontology url: string}
  gives: Peers
DELETE /api/peer/peers:
  id: removePeer
  summary: Stop asking about an ontology.
  role: administrator
  takes: {ontology: string}
  gives: Peers

# Accounts

GET /api/account:
  id: account
  summary: The account that asks.
  role: editor
  gives: Account
GET /api/accounts:
  id: listAccounts
  summary: Every account.
  role: administrator
  gives:
    accounts: Account[]

# The annotator

GET /api/annotator/pages:
  id: findPages
  summary: The crawled pages with some text in their URL or title.
  takes:
    q?: string
  gives: Suggestions
POST /api/annotator/fetch:
  id: fetchPage
  summary: Fetch a crawled page again, to edit it.
  role: editor
  body: {url: string}
  gives: {page: Upload}
POST /api/annotator/open:
  id: openPage
  summary: A page's instances and claims, to edit.
  body: {page: Upload}
  gives:
    url title preview: string
    instances: Instance[]
    notations: string[]
    fixed: integer; How many claims cannot be edited.
    problems: Problem[]
GET /api/annotator/ontologies:
  id: listAnnotatorOntologies
  summary: The ontologies, as a claim names them.
  gives:
    ontologies[]: {name ontology version language prefix url: string}
GET /api/annotator/terms:
  id: listAnnotatorTerms
  summary: An ontology's terms, each with a claim to copy.
  takes: {ontology: string}
  gives:
    terms[]: {claim: EditableClaim, with: TermDefinition}
GET /api/annotator/entities:
  id: findEntities
  summary: Keys by part of their name, members of some categories first.
  takes:
    q?: string
    ontology? category?: string[]
  gives: Suggestions
POST /api/annotator/check:
  id: checkClaims
  summary: What is wrong with some claims, and what they imply.
  body:
    instances: Instance[]
    url?: string
  gives:
    instances[]:
      key name error: string
      claims[]:
        term: TermDefinition
        values[]: CheckedValue | null
        remarks[]: {severity: Severity, message: string, position: integer | null}
        sentence: string
        implies: string[]
POST /api/annotator/write:
  id: writePage
  summary: A page with these instances as its markup.
  body:
    page: Upload
    instances: Instance[]
    notation?: one of shoe json-ld
  gives:
    content: string; In base64.
    changes[]: {line: integer, removed added: string}

# Wrappers. A wrapper, a record and its fields are the tables of a wrapper's file.

POST /api/wrappers/open:
  id: openWrappedPage
  summary: A page with its elements numbered, and the lists in it.
  role: editor
  body: {page: Upload}
  gives:
    url title preview source: string
    lists[]: {element items: integer, tag begins: string}
POST /api/wrappers/suggest:
  id: suggestRecord
  summary: The record around an element or, given a record, the element as a field.
  role: editor
  body:
    page: Upload
    element: integer
    record?: object
  gives:
    record? fields?: object
POST /api/wrappers/run:
  id: runWrapper
  summary: The rows and claims that a wrapper reads from a page.
  role: editor
  body: {page: Upload, wrapper: object}
  gives:
    error: string
    total: integer
    records[]:
      error: string
      total: integer
      rows[]: map of string[]
      elements field_elements: integer[]
    claims[]:
      iri sentence: string
      args: Scalar[]
    problems: Problem[]
    file: WrapperFile | null
POST /api/wrappers/read:
  id: readWrapper
  summary: A wrapper's file as JSON.
  body: Upload
  gives: {wrapper: object}

# The wiki. The name of a package's own page is "-".

GET /api/wiki:
  id: listPackages
  summary: The wiki's packages and its latest changes.
  gives:
    packages[]: {package url about: string, terms: integer, version: string | null}
    changes: Revision[]
GET /api/wiki/-/changes:
  id: listWikiChanges
  summary: The wiki's changes, newest first.
  takes:
    package?: string
    before?: integer; A revision.
  gives: History
POST /api/wiki/-/import:
  id: importPackages
  summary: Make packages from the document in the body, or from a stored ontology.
  role: package-manager
  takes:
    package? ontology?: string
  body: {application/octet-stream: bytes}
  gives:
    packages omitted: string[]
    pages: integer
    review: Review
GET /api/wiki/{package}:
  id: package
  summary: A package and its pages.
  takes:
    q?: string
    with: Paging
    sort?: one of category relation individual
  gives:
    with: Paged
    package script: string
    revision: integer
    imports imported_by nested: string[]
    versions: PublishedVersion[]
    counts: map of integer
    pages[]:
      with: WikiPage
      sort visibility about: string
      parents: string[]
DELETE /api/wiki/{package}:
  id: removePackage
  summary: Remove a package.
  role: administrator
  gives: {revision: integer}
GET /api/wiki/{package}/-/check:
  id: checkPackage
  summary: A package's problems and conclusions, and whether a subject is in a category.
  takes:
    subject? is?: string
  gives:
    package: string
    problems remarks: WikiProblem[]
    outcomes: Outcome[]
    inferred: Subsumption[]
    gaps: string[]
    question: WikiQuestion | null
GET /api/wiki/{package}/-/export:
  id: exportPackage
  summary: The URLs of a package's formats, and what each omits.
  gives:
    package: string
    formats: map of string
    omitted: map of string[]
GET /api/wiki/{package}/-/publish:
  id: planRelease
  summary: A package's versions, and what would be published next.
  takes:
    version?: string
  gives:
    package: string
    versions: PublishedVersion[]
    next: Release[]
    obstacle: Obstacle | null
POST /api/wiki/{package}/-/publish:
  id: publishPackage
  summary: Publish a version. With a digest, publish only what was planned.
  role: package-manager
  body:
    version? digest?: string
  gives:
    published[]: {with: Release PublishedVersion}
    notes: string[]
GET /api/published/:
  id: listPublished
  summary: Every published version.
  gives:
    versions: PublishedVersion[]
GET /api/wiki/{package}/{name}:
  id: wikiPage
  summary: A page, as it is or as it was.
  takes:
    revision?: integer
  gives:
    with: WikiPage
    script: string
    revision: integer
    change: Revision | null
    sort visibility iri: string | null
    problems: WikiProblem[]
    back_links[]: {with: WikiPage, is_kind: boolean}
    lock: Lock | null
PUT /api/wiki/{package}/{name}:
  id: saveWikiPage
  summary: Save a page.
  role: editor
  body: {script: string, with: Saving}
  gives: Saved
DELETE /api/wiki/{package}/{name}:
  id: deleteWikiPage
  summary: Delete a page.
  role: editor
  body: Saving
  gives: Saved
GET /api/wiki/{package}/{name}/history:
  id: wikiHistory
  summary: A page's revisions, newest first.
  takes:
    before?: integer; A revision.
  gives: History
GET /api/wiki/{package}/{name}/diff:
  id: compareRevisions
  summary: The lines of two revisions. By default, those of the latest change.
  takes:
    old? new?: integer
  gives:
    old: Revision | null
    new: Revision
    lines[]: {change: one of kept removed added, text: string}
POST /api/wiki/{package}/{name}/restore:
  id: restoreWikiPage
  summary: Save an earlier revision again.
  role: editor
  body: {revision: integer, with: Saving}
  gives: Saved
POST /api/wiki/{package}/{name}/preview:
  id: previewWikiPage
  summary: What saving a script would change.
  role: editor
  body: {script: string}
  gives: {review: Review}
POST /api/wiki/{package}/{name}/lock:
  id: lockWikiPage
  summary: Take or renew the lock on a page.
  role: editor
  gives: Lock
DELETE /api/wiki/{package}/{name}/lock:
  id: unlockWikiPage
  summary: Release the lock on a page.
  role: editor
