"""Running a user's rule files: refusing scripts and includes, and explaining clingo's errors."""

import re
from collections.abc import Sequence

from ontologies.checks.facts import GIVEN
from ontologies.checks.findings import OUTPUT
from ontologies.checks.solver import Fact, OutOfBudget, Solver
from ontologies.common.decoding import decode
from ontologies.common.problems import InputError, ShoehornError, did_you_mean
from ontologies.model import Source

DERIVED = {
    "parent": 2, "step": 2, "below": 2, "atOrBelow": 2, "subClassOf": 2, "subPropertyOf": 2,
    "placed": 3, "memberOf": 2,
}  # fmt: skip
"""What prelude.lp adds to the facts."""

# Strings and comments come first, so that nothing is found inside them.
_TOKEN = re.compile(
    r'"(?:[^"\\\n]|\\["\\n])*"|%\*|\*%|%.*|(?P<refused>#\s*(?:script|include|program)|@)'
    r"|(?P<foreign>[^\x00-\x7f])"
)
_REFUSALS = {
    "#script": "scripts in rule files are not run",
    "@": "functions from scripts are not called",
    "#include": "#include is not followed: give each file with --rules",
    "#program": "#program parts are not grounded: leave the directive out",
}
_DIRECTIVE = re.compile(r"#(script|include)")
_PLACE = re.compile(r"<(\d+)>:(\d+):[\d:-]+ (?:error|info|warning|note): ")
_NO_SUCH_ATOM = re.compile(r"atom does not occur in any rule head:\s*-?(\w+)")


def run_rules(files: Sequence[Source], program: str, solver: Solver) -> list[Fact]:
    """What the files derive, together with `program`, in all their stable models."""
    names = ", ".join(file.url for file in files)
    texts = list(map(_text_of, files))
    try:
        answer = solver.solve(program, texts)
    except OutOfBudget as error:
        raise OutOfBudget(f"{error}: does a rule in {names} make new terms without end?") from None
    for message in answer.messages:
        if answer.failed or _NO_SUCH_ATOM.search(message):
            raise _explained(message, files)
    if answer.atoms is None:
        advice = "derive a finding where a constraint would forbid something"
        raise InputError("bad-rules", "the rules have no stable model", names, None, advice)
    for atom in answer.atoms:
        if len(atom) - 1 != OUTPUT[atom[0]]:
            message = f"{atom[0]} takes {OUTPUT[atom[0]]} arguments, not {len(atom) - 1}"
            advice = "write finding(Check, Severity, Message, Terms)" * (atom[0] == "finding")
            raise InputError("bad-rules", message, names, None, advice)
    if not any(re.search(r"\b(?:finding|measure)\b", text) for text in texts):
        message = "no rule derives a finding or a measure"
        advice = "write finding(Check, Severity, Message, Terms) :- …"
        raise InputError("bad-rules", message, names, None, advice)
    return answer.atoms


def _text_of(file: Source) -> str:
    text, _ = decode(file.content, file.url, "text/plain")
    text = re.sub("\r\n?", "\n", text).replace("\xa0", " ")
    # clingo opens an included file as it parses, so those two are refused even in comments.
    if found := _DIRECTIVE.search(text):
        raise _refusal(_REFUSALS[found[0]], file, found)
    depth = 0
    for token in _TOKEN.finditer(text):
        depth += (token[0] == "%*") - (token[0] == "*%" and depth > 0)
        if token["refused"] and not depth and not text.startswith("#program base.", token.start()):
            raise _refusal(_REFUSALS["".join(token[0].split())], file, token)
        if token["foreign"] and not depth:
            raise _refusal(f'{token[0]!r} may stand only in a comment or a "string"', file, token)
    return text


def _refusal(message: str, file: Source, place: re.Match[str]) -> InputError:
    line = place.string.count("\n", 0, place.start()) + 1
    return InputError("bad-rules", message, file.url, line)


def _explained(message: str, files: Sequence[Source]) -> ShoehornError:
    place = _PLACE.search(message)
    if place is None:
        return ShoehornError(f"{', '.join(file.url for file in files)}: {message.strip()}")
    text, advice = " ".join(_PLACE.sub("", message).split()), ""
    if unsafe := re.findall(r"'(\w+)' is unsafe", text):
        text = f"nothing gives a value to {', '.join(unsafe)}"
        advice = "every variable must occur in a premise that is not negated"
    elif unknown := _NO_SUCH_ATOM.search(text):
        known, name = GIVEN | DERIVED, unknown[1]
        if name in known:
            text = f"{name} takes {known[name]} argument{'s' * (known[name] != 1)}"
        else:
            text, advice = f"nothing defines {name}", did_you_mean(name, known)
    return InputError("bad-rules", text, files[int(place[1])].url, int(place[2]), advice)
