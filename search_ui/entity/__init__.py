"""The entity page: all that is claimed or inferred of one key."""

from flask import Blueprint

from search_ui.shell import Feature, twin

blueprint = Blueprint("entity", __name__, template_folder="templates")
FEATURE = Feature(blueprint)


@twin(blueprint, "/entity")
def show() -> str:
    return ""
