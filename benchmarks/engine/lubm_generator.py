"""LUBM-shaped data and its ontology, for where the public LUBM(1,0) is not at hand.

A university has about 100,000 triples, in the proportions that LUBM's authors publish.
"""

import random
from collections.abc import Iterator

from benchmarks.engine.datalog import TYPE

NAMESPACE = "http://benchmark.example/university#"

_TAXONOMY = {
    "Person": "Employee Student GraduateStudent TeachingAssistant",
    "Employee": "Faculty",
    "Faculty": "Professor Lecturer",
    "Professor": "FullProfessor AssociateProfessor AssistantProfessor Chair",
    "Student": "UndergraduateStudent ResearchAssistant",
    "Organization": "University Department ResearchGroup",
    "Course": "GraduateCourse",
}
_FACULTY = {  # how many a department has, and how many publications each has
    "FullProfessor": ((7, 10), (15, 20)),
    "AssociateProfessor": ((10, 14), (10, 18)),
    "AssistantProfessor": ((8, 11), (5, 10)),
    "Lecturer": ((5, 7), (0, 5)),
}


def _defined(name: str, relation: str, filler: str) -> str:
    some = f"[ a owl:Restriction ; owl:onProperty :{relation} ; owl:someValuesFrom :{filler} ]"
    return f":{name} owl:equivalentClass [ owl:intersectionOf ( :Person {some} ) ] ."


ONTOLOGY = "\n".join(
    [
        f"@prefix : <{NAMESPACE}> . @prefix owl: <http://www.w3.org/2002/07/owl#> .",
        "@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .",
        *(
            f":{sub} rdfs:subClassOf :{top} ."
            for top, subs in _TAXONOMY.items()
            for sub in subs.split()
        ),
        _defined("Student", "takesCourse", "Course"),
        _defined("Chair", "headOf", "Department"),
        _defined("Employee", "worksFor", "Organization"),
        _defined("TeachingAssistant", "teachingAssistantOf", "Course"),
        """
        :headOf rdfs:subPropertyOf :worksFor . :worksFor rdfs:subPropertyOf :memberOf .
        :member owl:inverseOf :memberOf ; rdfs:domain :Organization ; rdfs:range :Person .
        :hasAlumnus owl:inverseOf :degreeFrom ; rdfs:domain :University ; rdfs:range :Person .
        :undergraduateDegreeFrom rdfs:subPropertyOf :degreeFrom .
        :mastersDegreeFrom rdfs:subPropertyOf :degreeFrom .
        :doctoralDegreeFrom rdfs:subPropertyOf :degreeFrom .
        :subOrganizationOf a owl:TransitiveProperty ;
            rdfs:domain :Organization ; rdfs:range :Organization .
        :advisor rdfs:domain :Person ; rdfs:range :Professor .
        :teacherOf rdfs:domain :Faculty ; rdfs:range :Course .
        :teachingAssistantOf rdfs:domain :TeachingAssistant ; rdfs:range :Course .
        :publicationAuthor rdfs:domain :Publication ; rdfs:range :Person .
        :emailAddress rdfs:domain :Person . :telephone rdfs:domain :Person .
        :name a owl:DatatypeProperty .
        """,
    ]
)


def university(number: int) -> Iterator[str]:
    """Lines of N-Triples."""
    rng = random.Random(number)
    yield from _entity(_university(number), "University", name=[f'"University{number}"'])
    for department in range(15):
        yield from _Department(rng, number, department).triples()


def _university(number: int) -> str:
    return f"<http://www.University{number}.edu>"


def _entity(key: str, category: str, **relations: list[str]) -> Iterator[str]:
    yield f"{key} <{TYPE}> <{NAMESPACE}{category}> .\n"
    for relation, objects in relations.items():
        yield from (f"{key} <{NAMESPACE}{relation}> {each} .\n" for each in objects)


class _Department:
    def __init__(self, rng: random.Random, university: int, number: int) -> None:
        self._rng, self._university, self._number = rng, _university(university), number
        self._host = f"Department{number}.University{university}.edu"
        self._key = f"<http://www.{self._host}>"
        self._made: dict[str, list[str]] = {}

    def triples(self) -> Iterator[str]:
        rng, name = self._rng, f'"Department{self._number}"'
        yield from _entity(
            self._key, "Department", name=[name], subOrganizationOf=[self._university]
        )
        for _ in range(rng.randint(10, 20)):
            yield from self._new("ResearchGroup", subOrganizationOf=[self._key])
        for rank, (count, publications) in _FACULTY.items():
            for _ in range(rng.randint(*count)):
                yield from self._teacher(rank, rng.randint(*publications))
        yield f"{self._made['FullProfessor'][0]} <{NAMESPACE}headOf> {self._key} .\n"
        faculty = [key for rank in _FACULTY for key in self._made[rank]]
        professors = [key for key in faculty if "Lecturer" not in key]
        for _ in range(len(faculty) * rng.randint(8, 14)):
            advisors = rng.sample(professors, rng.random() < 0.2)
            courses = rng.sample(self._made["Course"], rng.randint(2, 4))
            yield from self._person(
                "UndergraduateStudent", "memberOf", takesCourse=courses, advisor=advisors
            )
        for _ in range(len(faculty) * rng.randint(3, 4)):
            yield from self._person(
                *("GraduateStudent", "memberOf"),
                takesCourse=rng.sample(self._made["GraduateCourse"], rng.randint(1, 3)),
                advisor=[rng.choice(professors)],
                undergraduateDegreeFrom=self._degree(),
                teachingAssistantOf=rng.sample(self._made["Course"], rng.random() < 0.22),
            )
            student = self._made["GraduateStudent"][-1]
            yield from _entity(student, "ResearchAssistant") if rng.random() < 0.29 else ()
            for publication in rng.sample(self._made["Publication"], rng.randint(0, 5)):
                yield f"{publication} <{NAMESPACE}publicationAuthor> {student} .\n"

    def _teacher(self, rank: str, publications: int) -> Iterator[str]:
        courses = []
        for level in ("Course", "GraduateCourse"):
            for _ in range(self._rng.randint(1, 2)):
                yield from self._new(level)
                courses.append(self._made[level][-1])
        degrees = {
            f"{d}DegreeFrom": self._degree() for d in ("undergraduate", "masters", "doctoral")
        }
        yield from self._person(rank, "worksFor", teacherOf=courses, **degrees)
        for _ in range(publications):
            yield from self._new("Publication", publicationAuthor=self._made[rank][-1:])

    def _person(self, category: str, belonging: str, **relations: list[str]) -> Iterator[str]:
        address = f'"{category}{len(self._made.get(category, ()))}@{self._host}"'
        contact = {"emailAddress": [address], "telephone": ['"xxx-xxx-xxxx"']}
        return self._new(category, **{belonging: [self._key]}, **contact, **relations)

    def _new(self, category: str, **relations: list[str]) -> Iterator[str]:
        made = self._made.setdefault(category, [])
        name = f"{category}{len(made)}"
        made.append(f"<http://www.{self._host}/{name}>")
        return _entity(made[-1], category, name=[f'"{name}"'], **relations)

    def _degree(self) -> list[str]:
        return [_university(self._rng.randrange(1000))]
