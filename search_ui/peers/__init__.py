"""This server as a DRAGO peer.

`protocol` is what goes over the wire. `remote` asks other peers, `consulting` joins them into a
context space, and `answering` serves their questions. `registration` is for the owner.
"""

from search_ui.peers import answering, registration
from search_ui.peers.blueprint import blueprint

__all__ = ["answering", "blueprint", "registration"]
