"""Universities, with their people, courses and papers, generated from short lists.

A `ref` is a site's name and a path on it, such as "marsh/cs/". It is a URL once ports are known.
"""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import count, cycle, islice

from expose.demo.facts import facts, slug

_RANKS = ("Professor", "Professor", "Professor", "Lecturer")
_STANDINGS = ("GraduateStudent", "TeachingAssistant", "GraduateStudent", "UndergraduateStudent")
_PAPER_KINDS = (
    "JournalArticle",
    "ConferencePaper",
    "ConferencePaper",
    "TechnicalReport",
    "JournalArticle",
)


@dataclass(frozen=True)
class Course:
    ref: str
    name: str
    code: str
    semester: str


@dataclass(frozen=True)
class Teacher:
    ref: str
    name: str
    category: str
    course: Course | None
    alma_mater: str
    graduated: int


@dataclass(frozen=True)
class Student:
    ref: str
    name: str
    category: str
    course: Course
    gpa: str
    advisor: Teacher | None


@dataclass(frozen=True)
class Paper:
    ref: str
    name: str
    category: str
    topic: str
    authors: tuple[Teacher | Student, ...]
    published: dt.date


@dataclass(frozen=True)
class Department:
    ref: str
    name: str
    teachers: tuple[Teacher, ...]
    """The first is its head."""
    students: tuple[Student, ...]
    courses: tuple[Course, ...]
    papers: tuple[Paper, ...]


@dataclass(frozen=True)
class University:
    ref: str
    name: str
    town: str
    public: bool
    founded: int
    version: str
    departments: tuple[Department, ...]


@cache
def universities() -> tuple[University, ...]:
    generator = _Generator()
    return tuple(
        University(
            f"{site}/",
            facts("sites")[site]["title"],
            given["town"],
            given["public"],
            given["founded"],
            given["version"],
            tuple(generator.department(site, subject) for subject in given["subjects"]),
        )
        for site, given in facts("academia")["universities"].items()
    )


def papers() -> list[Paper]:
    return [paper for u in universities() for unit in u.departments for paper in unit.papers]


class _Generator:
    def __init__(self) -> None:
        lists = facts("academia")
        given = cycle(lists["given_names"].split())
        family = islice(cycle(lists["family_names"].split()), 3, None, 12)
        self._names = map(" ".join, zip(given, family, strict=True))
        self._schools = cycle(lists["universities"])
        self._years = cycle(range(1984, 2015, 3))
        self._gpas = cycle(("3.9", "3.1", "3.7", "2.8", "3.45", "4.0", "3.3"))
        self._kinds = cycle(_PAPER_KINDS)
        self._numbers = count(1)
        self._titles: dict[str, Iterator[str]] = defaultdict(self._all_titles)

    def department(self, site: str, subject: str) -> Department:
        ref, given = f"{site}/{subject}/", facts("academia")["subjects"][subject]
        courses = tuple(
            Course(f"{ref}{slug(name)}.html", name, f"{subject.upper()} {level}01", semester)
            for level, name, semester in zip(count(1), given["courses"], cycle(("Fall", "Spring")))
        )
        teachers = tuple(
            Teacher(*self._person(site), rank, course, f"{next(self._schools)}/", next(self._years))
            for rank, course in zip(_RANKS, (None, *courses), strict=True)
        )
        students = tuple(
            Student(*self._person(site), standing, course, next(self._gpas), advisor)
            for standing, course, advisor in zip(_STANDINGS, cycle(courses), (*teachers[:3], None))
        )
        head, second, third, lecturer = teachers
        teams = ((head,), (second, students[1]), (third, head), (students[0],), (lecturer,))
        written = tuple(map(self._paper, teams, cycle(given["topics"])))
        return Department(ref, given["name"], teachers, students, courses, written)

    def _person(self, site: str) -> tuple[str, str]:
        name = next(self._names)
        return f"{site}/people/{slug(name)}.html", name

    def _paper(self, authors: tuple[Teacher | Student, ...], topic: str) -> Paper:
        number = next(self._numbers)
        published = dt.date(2018, 1, 15) + dt.timedelta(days=number * 397 % 2200)
        title = next(self._titles[topic]).format(topic)
        ref = f"library/papers/{number}.html"
        return Paper(ref, title, next(self._kinds), topic, authors, published)

    def _all_titles(self) -> Iterator[str]:
        titles = facts("academia")["paper_titles"]
        start = 5 * len(self._titles) % len(titles)
        return (
            title + sequel
            for sequel in ("", ", revisited")
            for title in titles[start:] + titles[:start]
        )
