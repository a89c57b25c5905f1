"""Every page of the demo web: where it is, its template, and what fills that."""

from collections.abc import Iterator
from itertools import cycle
from typing import Any, NamedTuple

from expose.demo.academia import University, papers, universities
from expose.demo.facts import facts, slug

VOCABULARY = "institute/tidewrack.ttl"
MAPPING = "institute/to-university.xml"


class PageSpec(NamedTuple):
    ref: str
    template: str
    context: dict[str, Any]


def page_specs() -> Iterator[PageSpec]:
    yield _page("hub/", "hub.html")
    for site in facts("sites"):
        yield _page(f"{site}/robots.txt", "robots.txt")
        yield _page(f"{site}/style.css", "style.css")
    for university in universities():
        yield from _university(university)
    yield _page("harrowgate/visitors.html", "university/visitors.html", **facts("academia"))
    for part in (_atlas, _library, _institute, _shop, _recipes, _food_chain, _kettles):
        yield from part()


def _page(ref: str, template: str, **context: Any) -> PageSpec:
    return PageSpec(ref, template, context)


def _university(university: University) -> Iterator[PageSpec]:
    yield _page(university.ref, "university/home.html", university=university)
    for department in university.departments:
        around = {"university": university, "department": department}
        yield _page(department.ref, "university/department.html", **around)
        for teacher in department.teachers:
            yield _page(teacher.ref, "university/teacher.html", person=teacher, **around)
        for student in department.students:
            yield _page(student.ref, "university/student.html", person=student, **around)
        for course in department.courses:
            yield _page(course.ref, "university/course.html", course=course, **around)


def _atlas() -> Iterator[PageSpec]:
    states = facts("academia")["states"]
    yield _page("atlas/", "atlas/home.html", states=states)
    for state, towns in states.items():
        yield _page(f"atlas/{slug(state)}.html", "atlas/state.html", state=state, towns=towns)
        for town in towns:
            schools = [university for university in universities() if university.town == town]
            ref = f"atlas/{slug(town)}.html"
            yield _page(ref, "atlas/town.html", state=state, town=town, schools=schools)


def _library() -> Iterator[PageSpec]:
    yield _page("library/", "library/home.html", papers=papers())
    for topic in sorted({paper.topic for paper in papers()}):
        about = [paper for paper in papers() if paper.topic == topic]
        ref = f"library/topics/{slug(topic)}.html"
        yield _page(ref, "library/topic.html", topic=topic, papers=about)
    for paper in papers():
        yield _page(paper.ref, "library/paper.html", paper=paper)


def _institute() -> Iterator[PageSpec]:
    institute = facts("institute")
    yield _page("institute/", "institute/home.html", **institute)
    yield _page(VOCABULARY, "institute/vocabulary.ttl")
    yield _page(MAPPING, "institute/mapping.xml")
    for id, person in institute["people"].items():
        yield _page(f"institute/people/{id}.html", "institute/person.html", person=person)
    for id, memo in institute["memos"].items():
        yield _page(f"institute/memos/{id}.html", "institute/memo.html", memo=memo, **institute)


def _shop() -> Iterator[PageSpec]:
    yield _page("shop/", "shop/home.html", pieces=facts("shop"))
    for id, piece in facts("shop").items():
        yield _page(f"shop/{id}.html", "shop/piece.html", piece=piece)


def _recipes() -> Iterator[PageSpec]:
    yield _page("recipes/", "recipes/home.html", recipes=facts("recipes"))
    syntaxes = cycle(("json-ld", "microdata", "rdfa"))
    for (id, recipe), syntax in zip(facts("recipes").items(), syntaxes, strict=False):
        image = f"recipes/{id}.svg" if recipe["image"] else None
        yield _page(f"recipes/{id}.html", f"recipes/{syntax}.html", recipe=recipe, image=image)
        if image:
            yield _page(image, "recipes/dish.svg", recipe=recipe)


def _kettles() -> Iterator[PageSpec]:
    for site, label in (("tinsmith", "name"), ("ironmonger", "listed")):
        yield _page(f"{site}/", "kettles/home.html", kettles=facts("kettles"), label=label)
        for id, kettle in facts("kettles").items():
            yield _page(f"{site}/{id}.html", f"kettles/{site}.html", kettle=kettle)


def _food_chain() -> Iterator[PageSpec]:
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
        yield _page(f"{site}/", "food/home.html", company=company, processes=own)
    for process in processes:
        yield _page(process["ref"], "food/process.html", process=process, materials=materials)
        for material in (materials[id] for id in process["outputs"]):
            yield _page(material["ref"], "food/material.html", material=material, process=process)
