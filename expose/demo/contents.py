"""Every page of the demo web: where it is, its template, and what fills that."""

from collections.abc import Iterator
from itertools import cycle
from typing import Any, NamedTuple

from expose.demo.academia import University, papers, universities
from expose.demo.facts import facts, slug

VOCABULARY = "institute/tidewrack.ttl"
MAPPING = "institute/to-university.xml"


class Sheet(NamedTuple):
    ref: str
    template: str
    context: dict[str, Any]


def sheets() -> Iterator[Sheet]:
    yield _sheet("hub/", "hub.html")
    for site in facts("sites"):
        yield _sheet(f"{site}/robots.txt", "robots.txt")
        yield _sheet(f"{site}/style.css", "style.css")
    for university in universities():
        yield from _university(university)
    yield _sheet("harrowgate/visitors.html", "university/visitors.html", **facts("academia"))
    for part in (_atlas, _library, _institute, _shop, _recipes, _food_chain):
        yield from part()


def _sheet(ref: str, template: str, **context: Any) -> Sheet:
    return Sheet(ref, template, context)


def _university(university: University) -> Iterator[Sheet]:
    yield _sheet(university.ref, "university/home.html", university=university)
    for department in university.departments:
        around = {"university": university, "department": department}
        yield _sheet(department.ref, "university/department.html", **around)
        for teacher in department.teachers:
            yield _sheet(teacher.ref, "university/teacher.html", person=teacher, **around)
        for student in department.students:
            yield _sheet(student.ref, "university/student.html", person=student, **around)
        for course in department.courses:
            yield _sheet(course.ref, "university/course.html", course=course, **around)


def _atlas() -> Iterator[Sheet]:
    states = facts("academia")["states"]
    yield _sheet("atlas/", "atlas/home.html", states=states)
    for state, towns in states.items():
        yield _sheet(f"atlas/{slug(state)}.html", "atlas/state.html", state=state, towns=towns)
        for town in towns:
            schools = [university for university in universities() if university.town == town]
            ref = f"atlas/{slug(town)}.html"
            yield _sheet(ref, "atlas/town.html", state=state, town=town, schools=schools)


def _library() -> Iterator[Sheet]:
    yield _sheet("library/", "library/home.html", papers=papers())
    for topic in sorted({paper.topic for paper in papers()}):
        about = [paper for paper in papers() if paper.topic == topic]
        ref = f"library/topics/{slug(topic)}.html"
        yield _sheet(ref, "library/topic.html", topic=topic, papers=about)
    for paper in papers():
        yield _sheet(paper.ref, "library/paper.html", paper=paper)


def _institute() -> Iterator[Sheet]:
    institute = facts("institute")
    yield _sheet("institute/", "institute/home.html", **institute)
    yield _sheet(VOCABULARY, "institute/vocabulary.ttl")
    yield _sheet(MAPPING, "institute/mapping.xml")
    for id, person in institute["people"].items():
        yield _sheet(f"institute/people/{id}.html", "institute/person.html", person=person)
    for id, memo in institute["memos"].items():
        yield _sheet(f"institute/memos/{id}.html", "institute/memo.html", memo=memo, **institute)


def _shop() -> Iterator[Sheet]:
    yield _sheet("shop/", "shop/home.html", pieces=facts("shop"))
    for id, piece in facts("shop").items():
        yield _sheet(f"shop/{id}.html", "shop/piece.html", piece=piece)


def _recipes() -> Iterator[Sheet]:
    yield _sheet("recipes/", "recipes/home.html", recipes=facts("recipes"))
    syntaxes = cycle(("json-ld", "microdata", "rdfa"))
    for (id, recipe), syntax in zip(facts("recipes").items(), syntaxes, strict=False):
        image = f"recipes/{id}.svg" if recipe["image"] else None
        yield _sheet(f"recipes/{id}.html", f"recipes/{syntax}.html", recipe=recipe, image=image)
        if image:
            yield _sheet(image, "recipes/dish.svg", recipe=recipe)


def _food_chain() -> Iterator[Sheet]:
    food = facts("food")
    processes = [
        {**process, "ref": f"{process['by']}/processes/{id}.html"}
        for id, process in food["processes"].items()
    ]
    materials = {
        id: {**food["materials"][id], "ref": f"{process['by']}/materials/{id}.html"}
        for process in processes
        for id in process["outputs"]
    }
    for site, company in food["companies"].items():
        own = [process for process in processes if process["by"] == site]
        yield _sheet(f"{site}/", "food/home.html", company=company, processes=own)
    for process in processes:
        yield _sheet(process["ref"], "food/process.html", process=process, materials=materials)
        for material in (materials[id] for id in process["outputs"]):
            yield _sheet(material["ref"], "food/material.html", material=material, process=process)
