"""The Model Context Protocol server, which gives an agent read-only tools over stdio."""

from importlib.util import find_spec

from ontologies.common.problems import ShoehornError

if find_spec("mcp") is None or find_spec("mcp_types") is None:  # the second came with version 2
    raise ShoehornError("this needs version 2 of the MCP SDK: pip install 'shoehorn-search[mcp]'")

from shoehorn.mcp.server import create_server, serve_stdio

__all__ = ["create_server", "serve_stdio"]
