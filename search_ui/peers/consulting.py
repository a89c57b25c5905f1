"""The former names of `expose.peers.reasoning`, which shoehorn.cli.reasoning still imports."""

from expose.peers.reasoning import ReasoningInputs as Knowledge
from expose.peers.reasoning import open_session as consult

__all__ = ["Knowledge", "consult"]
