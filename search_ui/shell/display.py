"""What templates may call."""

from flask import Flask

from kb.search.overview import offers
from ontologies.common.wording import counted, with_article, words
from search_ui.shell import answers, context, links, values, wording


def install(app: Flask) -> None:
    app.jinja_env.globals.update(
        link=links.link,
        here=links.here,
        parameters_of=links.parameters_of,
        twin_url=links.twin_url,
        scope=context.scope,
        CHANGES_SHOWN=answers.CHANGES_SHOWN,
        offers=lambda: offers(context.snapshot().catalog_snapshot),
    )
    app.jinja_env.filters.update(
        words=words,
        phrase=wording.phrase,
        with_article=with_article,
        short_key=wording.short_key,
        ontology_name=wording.ontology_name,
        site=wording.site,
        spoken=wording.spoken,
        counted=counted,
        spelling=values.spelling,
        thousands="{:,}".format,
    )
    app.jinja_env.tests.update(web_url=links.is_web_url)
