"""The HTTP routes by which this server is a peer. The reasoning is in `expose.peers`.

`answering` serves other peers' questions, and `registration` lets the owner choose what to offer.
"""

from search_ui.peers import answering, registration
from search_ui.peers.blueprint import blueprint

__all__ = ["answering", "blueprint", "registration"]
