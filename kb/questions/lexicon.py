"""The words for a perspective's categories and relations, drawn from their names and labels."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from kb.perspective import Perspective
from kb.questions import english
from kb.search.form import Step
from kb.search.statistics import statistics_of
from ontologies.model import Kind, Term, Value, term_for, values
from ontologies.model.wording import is_opaque, words

LONGEST_NOUN = 4
_GENERIC_ENDS = ("work", "book", "boat", "house")  # an artwork is a work
_GENERIC_NOUNS = ("object", "information", "entity")


class Sense(NamedTuple):
    """A category that a noun can mean."""

    distance: int
    """0 for its name or label, and more for a looser word."""
    category: Term


class Lexicon:
    def __init__(self, perspective: Perspective) -> None:
        self._vocabulary = perspective.vocabulary
        self._statistics = statistics = statistics_of(perspective)
        self._relations = set(statistics.relations)
        self.labels = cache(self._labels)
        self.implied = cache(self._implied)
        self._senses: dict[str, list[Sense]] = defaultdict(list)
        for category in statistics.categories:
            if category in statistics.inhabited:
                for distance, noun in self._nouns(category):
                    self._senses[noun].append(Sense(distance, category))
        self._roles: dict[str, list[Step]] = defaultdict(list)
        for relation in statistics.relations:
            if relation in statistics.inhabited and statistics.arity(relation) == 2:
                *_, noun = said = self._words_for(relation) or [""]
                step = Step(relation) if noun == "of" else Step(relation, 1, 0)
                self._roles["".join(said[-2:-1]) if noun == "of" else noun].append(step)
        self.nouns = {form for noun in self._senses for form in (noun, english.plural(noun))}
        inhabited = self._relations & statistics.inhabited
        self.spelt_out: dict[str, str] = {}
        """The words of `prepTime` by "preptime", and "teaching assistants" by "TAs"."""
        self.acronyms = {a for r in inhabited for a in re.findall("[A-Z]{3}", words(r))}
        for term in sorted(statistics.inhabited, key=statistics.stated):
            if len(said := _split(term.name)) > 1 and not is_opaque(term.name):
                if term in inhabited:
                    self.spelt_out[term.name.lower()] = " ".join(said)
                else:
                    initials = "".join(word[0] for word in said).upper()
                    self.spelt_out[f"{initials}s"] = english.plural(" ".join(said))
        self.label_words = {word for relation in inhabited for word in self._words_for(relation)}
        terms = (
            *self._vocabulary.constants,
            *statistics.inhabited.intersection(statistics.categories),
        )
        named = (word for term in terms for word in self._words_for(term))
        self.stems = set(map(english.stem, [*self.label_words, *named]))
        """Those of the words for categories, relations and constants."""
        self.constants: dict[Term, list[Value]] = defaultdict(list)
        """The things that the ontologies name, by category."""
        for constant in self._vocabulary.constants.values():
            for category in constant.categories:
                self.constants[category].append(values.key(constant.term.iri))

    def senses(self, noun: Sequence[str]) -> list[Sense]:
        """The categories that some words can mean, likeliest first."""
        own, others = spellings_of(tuple(noun))
        found = [sense for spelt in own for sense in self._senses.get(spelt, ())]
        kin = (sense for other in others for sense in self._senses.get(other, ()))
        found += (Sense(2, sense.category) for sense in kin if sense.distance < 2)
        # Of several loose senses, the widest is the safest.
        return sorted(found, key=lambda s: (s.distance, -self._statistics.weight(s.category)))

    def roles(self, noun: str) -> list[Term]:
        """For a noun such as "author", the categories of those who are one. Likeliest first."""
        people = {sense.category for sense in self.senses(["person"])}
        found = [
            category
            for spelt in english.singulars(noun)
            for step in self._roles.get(spelt, ())
            if Kind.KEY in self._statistics.kinds(step.relation, step.start)
            for category in self._statistics.expected(step.relation, step.start) or people
            if category in self._statistics.inhabited
        ]
        categories = sorted(set(found), key=lambda c: (c not in people, c))
        if categories or not (ending := re.search("(er|or|ee)s?$", noun)):
            return categories
        return self.takers(noun, is_doer=ending[1] != "ee")

    def takers(self, verb: str, *, is_doer: bool) -> list[Term]:
        """The categories of those who do something, or to whom it is done. Likeliest first."""
        statistics, said = self._statistics, english.stem(verb)
        found = []
        for relation in self._relations & statistics.inhabited:
            label = self._words_for(relation)
            stems = set(map(english.stem, label))
            if statistics.arity(relation) == 2 and stems & {said, *english.related(said)}:
                # Those who do it are at the end of "taught by", and of "teacher" too.
                is_passive = label[-1] == "by" or label[-1].endswith(("er", "or", "ist"))
                for category in statistics.expected(relation, int(is_passive == is_doer)):
                    found.append((said not in stems, len(label), category))
        return list(dict.fromkeys(c for *_, c in sorted(found) if c in statistics.inhabited))

    def names_for(self, constant: Value, step: Step) -> set[str]:
        """What a constant is called, without spaces. "Vegan diet" and "vegan" are both."""
        term = term_for(constant.text)
        definition = self._vocabulary.constants.get(term)
        spellings = [_split(term.name), _split(definition.label if definition else "")]
        kinds = (step.relation, *(definition.categories if definition else ()))
        obvious = {word for kind in kinds for word in self._words_for(kind)[-1:]}
        spellings += [said[:-1] for said in spellings if obvious.intersection(said[-1:])]
        obvious.update([other for noun in obvious for other in english.kindred(noun)])
        spellings += [[*said, noun] for said in spellings if said for noun in obvious]
        return {"".join(said) for said in spellings if said}

    def _words_for(self, term: Term) -> list[str]:
        """The words of a term's name or, if that is opaque, of its label."""
        known = self._vocabulary
        definition = (
            known.relations.get(term) or known.categories.get(term) or known.constants.get(term)
        )
        return _split(definition.label if definition and is_opaque(term.name) else term.name)

    def _nouns(self, category: Term) -> Iterator[tuple[int, str]]:
        label = self._vocabulary.categories[category].label
        parents = {word for p in self._statistics.parents[category] for word in self._words_for(p)}
        for name in (category.name, label):
            if (said := _split(name)) and not is_opaque(name):
                *first, last = said
                yield 0, "".join(said)
                if first and (last in _GENERIC_NOUNS or last in parents):
                    yield 1 if last in _GENERIC_NOUNS else 3, "".join(first)
                if first and last.endswith("ing"):
                    yield 1, "".join(said).removesuffix("ing")
                if first and said == self._words_for(category):
                    yield 3, last
                yield from ((3, end) for end in _GENERIC_ENDS if last.endswith(end) and last != end)

    def _labels(self, step: Step) -> tuple[tuple[str, ...], ...]:
        """The words of each name of a step. In a wide relation, they name its argument too."""
        relation = self._vocabulary.relations[step.relation]
        said = [_split(name) for name in (step.relation.name, relation.label)]
        if argument := _split(relation.args[step.end].label):
            said = [[*name, *argument] for name in said[:1]] + said * (len(relation.args) == 2)
        return tuple(dict.fromkeys(tuple(name) for name in said if name))

    def _implied(self, step: Step) -> list[Step]:
        """The step, and those that follow from it alone: its parents and inverses."""
        found = [step]
        for relation, start, end in found:
            for rule in self._statistics.rules_using.get(relation, ()):
                args, head = dict(enumerate(rule.body[0].args)), rule.head
                ends = [
                    head.args.index(args[at]) for at in (start, end) if args.get(at) in head.args
                ]
                if (
                    len(rule.body) == 1
                    and len(set(ends)) == 2
                    and Step(head.term, *ends) not in found
                ):
                    found.append(Step(head.term, *ends))
        return [each for each in found if each.relation in self._relations]


@lru_cache(maxsize=32)
def lexicon_of(perspective: Perspective) -> Lexicon:
    return Lexicon(perspective)


@lru_cache(maxsize=4096)
def spellings_of(noun: tuple[str, ...]) -> tuple[list[str], list[str]]:
    """A noun's words as one, in the singular too, and the same for its synonyms."""
    start, lasts = "".join(noun[:-1]), english.singulars(noun[-1])
    others = [start + other for last in lasts for other in english.kindred(last)]
    return [start + last for last in lasts], others


def _split(name: str) -> list[str]:
    return re.findall(r"\w+", words(name).lower()) if name else []
