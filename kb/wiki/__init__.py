"""The ontology wiki in PostgreSQL: pages with their history, locks, saves and publications.

Only handing a published version to search takes its turn among the store's writers, so an edit
never waits behind a crawl.
"""
