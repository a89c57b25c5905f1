"""LUBM's 14 queries in Shoehorn's syntax, with columns in the order of the official answers."""

UNIVERSITY = "http://www.University0.edu"
DEPARTMENT = "http://www.Department0.University0.edu"

QUERIES = {
    1: f"GraduateStudent(?X), takesCourse(?X, <{DEPARTMENT}/GraduateCourse0>)",
    2: "GraduateStudent(?X), University(?Y), Department(?Z), memberOf(?X, ?Z), "
    "subOrganizationOf(?Z, ?Y), undergraduateDegreeFrom(?X, ?Y)",
    3: f"Publication(?X), publicationAuthor(?X, <{DEPARTMENT}/AssistantProfessor0>)",
    4: f"Professor(?X), worksFor(?X, <{DEPARTMENT}>), name(?X, ?Y1), emailAddress(?X, ?Y2), "
    "telephone(?X, ?Y3)",
    5: f"Person(?X), memberOf(?X, <{DEPARTMENT}>)",
    6: "Student(?X)",
    7: "Student(?X), Course(?Y), takesCourse(?X, ?Y), "
    f"teacherOf(<{DEPARTMENT}/AssociateProfessor0>, ?Y)",
    8: f"Student(?X), Department(?Y), memberOf(?X, ?Y), subOrganizationOf(?Y, <{UNIVERSITY}>), "
    "emailAddress(?X, ?Z)",
    9: "Student(?X), Faculty(?Y), Course(?Z), advisor(?X, ?Y), teacherOf(?Y, ?Z), "
    "takesCourse(?X, ?Z)",
    10: f"Student(?X), takesCourse(?X, <{DEPARTMENT}/GraduateCourse0>)",
    11: f"ResearchGroup(?X), subOrganizationOf(?X, <{UNIVERSITY}>)",
    12: f"Chair(?X), Department(?Y), worksFor(?X, ?Y), subOrganizationOf(?Y, <{UNIVERSITY}>)",
    13: f"Person(?X), hasAlumnus(<{UNIVERSITY}>, ?X)",
    14: "UndergraduateStudent(?X)",
}
