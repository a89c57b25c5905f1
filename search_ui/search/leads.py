"""Links into the form from other pages."""

from typing import NamedTuple

from flask import url_for

from kb.perspective import Perspective
from kb.search.form import Pattern
from search_ui.search.parameters import Notation
from search_ui.search.sentences import sentence, values_in
from search_ui.shell import names
from search_ui.shell.links import parameters_of


class Lead(NamedTuple):
    title: str
    url: str
    perspective: str
    results: int


def form_url(under: Perspective, form: Pattern) -> str:
    parameters = parameters_of(under.scope)
    parameters.update(Notation(under).parameters(form))
    return url_for("search.form", **parameters)


def lead_to(under: Perspective, form: Pattern, results: int) -> Lead:
    title = sentence(form, under, names(values_in(form)))
    return Lead(title, form_url(under, form), str(under), results)
