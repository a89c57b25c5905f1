"""`shoehorn mcp`."""

from shoehorn.cli import options
from shoehorn.cli.options import DEFAULT_DB, Config, Db


def mcp(timeout: options.Timeout = None, config: Config = None, db: Db = DEFAULT_DB) -> None:
    """Give an AI agent read-only tools, by the Model Context Protocol over stdio."""
    from shoehorn.mcp import serve_stdio

    with options.open_engine(db, config, timeout, create=False) as engine:
        serve_stdio(engine)
