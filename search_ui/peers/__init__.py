"""The routes by which this server is a peer. The reasoning is in `expose.peers`."""

from search_ui.peers.views import blueprint

__all__ = ["blueprint"]
