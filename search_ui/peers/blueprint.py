from flask import Blueprint

from expose.peers.protocol import ROOT

blueprint = Blueprint("peers", __name__, url_prefix=ROOT)
