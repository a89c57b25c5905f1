"""An analysis as JSON, and the links to the proofs of its steps."""

from typing import Any

from kb.paths import Analysis, Graph, Inquiry, Step, tables
from search_ui.paths.pickers import PARAMETERS
from search_ui.shell import link, names
from search_ui.shell.answers import Remarks
from search_ui.shell.values import value_json


def why_url(inquiry: Inquiry, step: Step) -> str:
    atom, under = step.atom(inquiry), inquiry.perspective
    text = f"{under.vocabulary.name_of(atom.term)}({', '.join(map(str, atom.args))})"
    return link("proofs.why", under, q=text)


def as_json(analysis: Analysis, graph: Graph) -> dict[str, Any]:
    notes = [*analysis.notes, f"cut short: {analysis.cut}"] if analysis.cut else analysis.notes
    return {
        **tables.as_json(analysis),
        "perspective": str(analysis.inquiry.perspective),
        **Remarks(notes, analysis.left_out).as_json(),
        "graph": _graph_json(analysis.inquiry, graph),
    }


def _graph_json(inquiry: Inquiry, graph: Graph) -> dict[str, Any]:
    known = names(node.value for node in graph.nodes)
    return {
        "truncated": graph.is_cut,
        "total_steps": graph.total_steps,
        "nodes": [
            {
                **value_json(node.value, known),
                "is_process": node.is_process,
                "matches": [PARAMETERS[role] for role in facts.matches],
                "hidden_steps": facts.hidden_steps,
            }
            for node, facts in graph.nodes.items()
        ],
        "steps": [
            {
                "from": step.start.value.to_json(),
                "to": step.end.value.to_json(),
                "is_output": step.start.is_process,
                "pages": [witness.url for witness in facts.testimony.witnesses],
                "page_count": facts.testimony.pages,
                "why": why_url(inquiry, step),
                "in_loop": facts.in_loop,
                "on_path": facts.on_path,
            }
            for step, facts in graph.steps.items()
        ],
        "loops": [[node.value.to_json() for node in loop] for loop in graph.loops],
    }
