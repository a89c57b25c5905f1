"""What the checks call redundant can be removed, and the reasoner finds nothing lost."""

from collections import Counter
from random import Random

from ontologies.checks import check
from ontologies.diff.logic import AxiomSet
from ontologies.model import Category, Ontology, Relation, Source, term_for
from ontologies.model import axioms as dl
from ontologies.model.ontology import Declarations
from ontologies.reasoner.budget import TimeBudget


def island(seed):
    """A taxonomy with restrictions, definitions, domains and instances, under names of its own."""
    random, space = Random(seed), f"http://example.org/t#n{seed}"
    classes = [dl.Named(f"{space}C{n}") for n in range(6)]
    role, other = dl.Role(space + "r"), dl.Role(space + "s")
    restrictions = [dl.AtLeast(1, role, classes[0]), dl.All(role, classes[1])]

    def axiom():
        upper, middle, lower = (classes[n] for n in sorted(random.sample(range(6), 3)))
        restriction = random.choice(restrictions)
        return random.choice(
            [
                *[dl.SubClass(lower, random.choice((middle, upper)))] * 5,
                *[dl.SubClass(random.choice(classes), restriction)] * 2,
                dl.Equivalent(lower, dl.And((upper, restriction))),
                dl.Equivalent(upper, dl.Or((middle, lower))),
                dl.Domain(other, random.choice(classes)),
                dl.Instance(space + "i", random.choice(classes)),
            ]
        )

    return list(dict.fromkeys(axiom() for _ in range(14)))


def called_redundant(finding, axioms):
    match finding.code, finding.terms:
        case "redundant-isa", (lower, *_, upper):
            return [dl.SubClass(dl.Named(lower), dl.Named(upper))]
        case "redundant-instance", (individual, *_, name):
            return [dl.Instance(individual, dl.Named(name))]
        case "redundant-property", (role, upper, _) if "domain" in finding.message:
            return [dl.Domain(dl.Role(role), dl.Named(upper))]
    _, _, *heirs = finding.terms
    cited = [axiom for axiom in axioms if str(axiom) in finding.axioms]
    found = [a for a in cited if isinstance(a, dl.SubClass) and not isinstance(a.sup, dl.Named)]
    found = [axiom for axiom in found if axiom.sub.iri in heirs]
    assert len(found) == len(heirs), finding
    return found


def test_removing_all_that_is_called_redundant_leaves_the_meaning_unchanged():
    axioms = [axiom for seed in range(120) for axiom in island(seed)]
    names = frozenset(part.iri for part in dl.parts(tuple(axioms)) if isinstance(part, dl.Named))
    roles = sorted({part.iri for part in dl.parts(tuple(axioms)) if isinstance(part, dl.Role)})
    ontology = Ontology(
        "http://example.org/t",
        "",
        "owl",
        Source("http://example.org/t", b"."),
        axioms=tuple(axioms),
        declarations=Declarations(names, typed=names, described=names),
        categories={term_for(name): Category(term_for(name)) for name in names},
        relations={term_for(role): Relation(term_for(role), ()) for role in roles},
    )
    findings = [each for each in check(ontology).findings if each.code.startswith("redundant-")]
    removed = {axiom for finding in findings for axiom in called_redundant(finding, axioms)}
    assert removed <= set(axioms)
    rest = AxiomSet(axiom for axiom in axioms if axiom not in removed)
    assert [str(axiom) for axiom in removed if not rest.entails(axiom, TimeBudget())] == []
    kinds = Counter((type(a), type(getattr(a, "sup", None)) is dl.Named) for a in removed)
    assert len(kinds) == 4 and min(kinds.values()) >= 5
    kept = [axiom for axiom in axioms[:40] if axiom not in removed]
    assert not AxiomSet(kept[1:]).entails(kept[0], TimeBudget())
