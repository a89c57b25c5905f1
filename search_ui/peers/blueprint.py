from flask import Blueprint

from search_ui.peers.protocol import ROOT

blueprint = Blueprint("peers", __name__, url_prefix=ROOT)
