"""Crawling and loading on Dask distributed, into one PostgreSQL.

Tasks keep their progress in the database, so Dask may run any of them again.
"""

from importlib.util import find_spec

from ontologies.common.problems import ShoehornError

if find_spec("distributed") is None:
    raise ShoehornError("--cluster needs Dask: pip install 'shoehorn-search[cluster]'")

from expose.cluster.crawling import crawl_on_cluster
from expose.cluster.loading import load_on_cluster

__all__ = ["crawl_on_cluster", "load_on_cluster"]
