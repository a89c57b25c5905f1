"""What is written is judged by the readers that a crawl uses, and by its bytes."""

import codecs
import json
import random
import re
from dataclasses import replace

import pytest
from lxml import etree

from expose.annotator.editing import read_annotation, write_annotation
from expose.annotator.model import ClaimNotation, EditableClaim, EditableInstance
from expose.readers import read_document
from ontologies.common.problems import InputError
from ontologies.model import Source
from tests.support.authoring import ANN, URL, claims_in
from tests.support.shoe import library_catalog

CATALOG = library_catalog()
USE = '<USE-ONTOLOGY ID="university-ont" VERSION="1.1" PREFIX="u">'
SCHEMA = "https://schema.org/"


def claim(name, *args, ontology="university-ont", version="1.1"):
    return EditableClaim(ontology, version, name, not args, args or ("me",))


def schema(name, *args):
    return claim(name, *args, ontology=SCHEMA, version="")


def source_of(content, url=URL):
    return Source(url, content.encode() if isinstance(content, str) else content, "text/html")


def opened(content):
    return read_annotation(source_of(content), CATALOG)


def written(content, instances, notation=None, url=URL):
    return write_annotation(source_of(content, url), instances, CATALOG, notation).content


def read_back(content):
    return claims_in(source_of(content), CATALOG)


def with_claims(instance, alter):
    return replace(instance, claims=tuple(alter(instance.claims)))


def json_in(content):
    return [json.loads(text) for text in re.findall(rb"json\">(.*?)</script>", content, re.DOTALL)]


ZOE = EditableInstance("#zoe", (claim("Student"), claim("name", "me", 'Zoë "李" <b> & 🙂')))
ZOE_SAYS = [f"Student(<{URL}#zoe>)", f'name(<{URL}#zoe>, "Zoë \\"李\\" <b> & 🙂")']
ENCODINGS = [
    ("utf-8", b"", "é日😀"),
    ("utf-8", codecs.BOM_UTF8, "é日😀"),
    ("utf-16-le", codecs.BOM_UTF16_LE, "é日😀㰾"),
    ("utf-16-be", codecs.BOM_UTF16_BE, "é日😀㰾"),
    ("utf-16-le", b"", "é"),
    ("utf-32-be", codecs.BOM_UTF32_BE, "é😀"),
    ("cp1252", b"", "é€"),
    ("koi8-r", b"", "жук"),
    ("shift_jis", b"", "表ソ日本"),
    ("gb18030", b"", "日本é😀"),
    ("iso-2022-jp", b"", "七自次日本"),  # their bytes include < and >
    ("ascii", b"", "plain"),
]


@pytest.mark.parametrize("notation", ClaimNotation)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(("encoding", "mark", "words"), ENCODINGS)
def test_only_the_markup_changes(encoding, mark, words, newline, notation):
    declared = "" if encoding == "ascii" else f'<meta charset="{encoding}">'
    before = f"<html>{declared}{newline}<body><p>{words * 9}{newline}"
    after = f"</body>{newline}<!-- {words} </body> --></html>"
    head, tail = mark + before.encode(encoding), after.encode(encoding)

    content = written(head + tail, [ZOE], notation)

    assert content.startswith(head) and content.endswith(tail)
    added = content[len(head) : -len(tail)].decode(encoding)
    assert set(re.findall(r"\r\n|[\r\n]", added)) == {newline}
    assert read_back(content) == ZOE_SAYS
    assert written(content, opened(content).instances) == content
    assert written(content, []) == head + tail


@pytest.mark.parametrize(("encoding", "mark", "words"), ENCODINGS)
def test_a_claim_between_words_is_replaced_where_it_stands(encoding, mark, words):
    def page(category):
        tags = f'<INSTANCE KEY="#a">{words}{USE}{words}<CATEGORY NAME="u.Faculty">{category}'
        return mark + f'<html><meta charset="{encoding}">{tags}{words}</INSTANCE>'.encode(encoding)

    wanted = EditableInstance("#a", (claim("Faculty"), claim("Chair")))
    assert written(page('<category name="u.Student">'), [wanted]) == page(
        '<CATEGORY NAME="u.Chair">'
    )


@pytest.mark.parametrize(
    "head",
    [
        b"<html>caf\xc3\xa9 and caf\xe9\xe2\x82<body>\n",
        b"<html>a\0\0b\xc3\xa9\0<body>\n",
        b'<html><meta charset="shift_jis">\x81\xff\x81<body>\n',
        b"HTTP/1.0 200 OK\r\nContent-Type: text/html\r\n\r\n<html><body>\r\n",
        codecs.BOM_UTF8 * 2 + b"<html><body>\n",
    ],
)
def test_damaged_bytes_stay_as_they_are(head):
    content = written(head + b"</body>\xff", [ZOE])
    assert content.startswith(head + b"<INSTANCE") and content.rstrip(b"\xff").endswith(b"</body>")
    assert read_back(content) == ZOE_SAYS


@pytest.mark.parametrize("notation", ClaimNotation)
@pytest.mark.parametrize(
    "page",
    [
        "<p>No body at all",
        "<html><body><script>'</body>'</script><p title='</body>'></html>",
        "<html><p>Cut short <!-- in a comment",
        "<html><p>Cut short <script>in a script",
        "<html><p>Cut short <a href='in a tag",
        f'<html><INSTANCE KEY="#open">{USE}<RELATION NAME="u.takes" TO="a">',
    ],
)
def test_new_markup_goes_where_readers_see_it(page, notation):
    content = written(page, [*opened(page).instances, ZOE], notation)
    assert set(ZOE_SAYS) <= set(read_back(content))


SHOE = f"""<html><body>
<INSTANCE KEY="{URL}">
  {USE}
  <category name=u.Faculty>   <!-- since 1999 -->
  <RELATION NAME="u.name"><ARG POS="TO" VALUE="Ann"></RELATION>
  <RELATION NAME="nowhere.declared"><ARG POS="TO" VALUE="kept"></RELATION>
  <p>Her course:</p>
  <INSTANCE KEY="#logic">
    <RELATION NAME="u.taughtIn"><ARG POS=1 VALUE=me><ARG POS=2 VALUE="!u.Fall"></RELATION>
  </INSTANCE>
</INSTANCE>
</body></html>"""
FALL = "urn:shoe:university-ont#Fall"


def test_a_page_is_read_with_every_argument():
    annotation = opened(SHOE)
    assert annotation.instances == [
        EditableInstance(URL, (claim("Faculty"), claim("name", "me", "Ann"))),
        EditableInstance("#logic", (claim("taughtIn", "me", FALL),)),
    ]
    assert [problem.code for problem in annotation.problems] == ["unknown-prefix"]


def test_a_changed_claim_is_all_that_changes():
    ann, logic = opened(SHOE).instances
    ann = replace(ann, claims=(claim("Faculty"), claim("tenured", "me", "yes")))
    result = write_annotation(source_of(SHOE), [ann, logic], CATALOG)
    old = '  <RELATION NAME="u.name"><ARG POS="TO" VALUE="Ann"></RELATION>\n'
    new = '<RELATION NAME="u.tenured"><ARG POS="1" VALUE="me"><ARG POS="2" VALUE="YES"></RELATION>'
    assert result.content.decode() == SHOE.replace(old, "").replace("Faculty>", f"Faculty>{new}")
    assert result.changes == [(4, "", new), (5, old, "")]


def test_an_inner_instance_outlives_the_one_whose_prefix_it_used():
    content = written(SHOE, opened(SHOE).instances[1:])
    assert read_back(content) == [f"taughtIn(<{URL}#logic>, <{FALL}>)"]
    assert b"<p>Her course:</p>" in content


def test_a_delegation_changes_only_the_opening_tag():
    ann, logic = opened(SHOE).instances
    content = written(SHOE, [replace(ann, delegates=("#logic",)), logic]).decode()
    assert content == SHOE.replace(f'KEY="{URL}"', f'KEY="{URL}" DELEGATE-TO="#logic"')


def test_an_instance_in_several_parts_is_one():
    page = f"""<?xml version="1.0"?><shoe><instance key="#a" delegate-to="#b"/>
        <instance key="{URL}#a" delegate-to="#c"></instance><instance key="_:d"/></shoe>"""
    first, other = opened(page).instances
    assert (first.delegates, written(page, [first, other])) == (("#b", "#c"), page.encode())
    content = written(page, [replace(first, delegates=())])
    assert [each.attrib for each in etree.fromstring(content)] == [{"key": "#a"}] * 2


def test_an_ontology_on_the_page_is_left_alone():
    ontology = '<ONTOLOGY ID="o" VERSION="1"><DEF-INFERENCE><INF-IF><CATEGORY NAME="A" FOR="x" VAR>'
    page = f"<html>{ontology}</INF-IF></DEF-INFERENCE></ONTOLOGY>\n"
    assert opened(page).instances == []
    assert written(page, [ZOE]).decode().startswith(page)


SPELLINGS = {
    "1.0": SHOE.replace(
        '<RELATION NAME="nowhere.declared"><ARG POS="TO" VALUE="kept"></RELATION>', ""
    ),
    "0.9x": f"""<html><meta http-equiv="Instance-Key" content="{URL}"><category "u.Faculty">
        <instance "#logic"><relation "u.taughtIn" to="!Fall"></instance><relation "u.name" to="Ann">
        <use-ontology "university-ont" version="1.1" prefix="u">""",
    "xml": f"""<?xml version="1.0"?><html xmlns:s="urn:s"><body><s:instance key="{URL}">
        <s:use-ontology id="university-ont" version="1.1" prefix="u"/>
        <s:category name="u.Faculty"></s:category>
        <s:relation name="u.name"><s:arg pos="2" value="Ann"></s:arg></s:relation></s:instance>
        <s:instance key="#logic"/></body></html>""",
    "json-ld": f"""<html><script type="application/ld+json">{{
        "@context": {{"u": "urn:shoe:university-ont#"}}, "@id": "{URL}", "@type": "u:Faculty",
        "u:teaches": {{"@id": "#logic", "@type": "u:Course", "u:code": ["CS 1", "CS 2"]}}
        }}</script></html>""",
    "none": ANN,
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_any_series_of_edits_claims_what_was_wanted(spelling):
    choices = [
        (claim("Chair"), "Chair({})"),
        (claim("hasGPA", "me", "3.50"), "hasGPA({}, 3.5)"),
        (claim("advises", "../bob", "me"), "advises(<http://example.edu/bob>, {})"),
        (claim("email", "me", "a&b", ontology="general-ont", version="1.0"), 'email({}, "a&b")'),
    ]
    says = {
        ("Faculty", ("me",)): "Faculty({})",
        ("Course", ("me",)): "Course({})",
        ("name", ("me", "Ann")): 'name({}, "Ann")',
        ("teaches", ("me", "#logic")): f"teaches({{}}, <{URL}#logic>)",
        **{("taughtIn", ("me", fall)): f"taughtIn({{}}, <{FALL}>)" for fall in (FALL, "!Fall")},
        **{("code", ("me", code)): f'code({{}}, "{code}")' for code in ("CS 1", "CS 2")},
        **{(entry.name, entry.args): text for entry, text in choices},
    }
    for seed in range(25):
        rng, content = random.Random(seed), SPELLINGS[spelling].encode()
        instances = [each for each in opened(content).instances if rng.random() < 0.8]
        instances += [EditableInstance("#new")] * rng.randint(0, 1)
        for n, instance in enumerate(instances):
            claims = [entry for entry in instance.claims if rng.random() < 0.7]
            for entry, _ in rng.sample(choices, rng.randint(0, 3)):
                claims.insert(rng.randint(0, len(claims)), entry)
            key = f"#renamed{n}" if rng.random() < 0.2 else instance.key
            instances[n] = EditableInstance(key, tuple(claims))
        content = written(content, instances, rng.choice([None, None, *ClaimNotation]))
        expected = {
            says[entry.name, entry.args].format(f"<{URL}{each.key.removeprefix(URL)}>")
            for each in instances
            for entry in each.claims
        }
        assert set(read_back(content)) == expected, (seed, content.decode())
        assert written(content, opened(content).instances) == content
        if spelling == "xml":
            etree.fromstring(content)


RECIPE = """<html><head><meta property="og:title" content="Soup">
<script type="application/ld+json">{"@context": "https://schema.org", "@type": "WebSite"}</script>
<script type="application/ld+json">
{ "@context": "https://schema.org", "@type": "Recipe", "recipeYield": 4,
  "name": {"@value": "Soupe", "@language": "fr"},
  "recipeIngredient": ["leek", "salt", "water"],
  "author": {"@type": "Person", "name": {"@value": "Zoé", "@language": "fr"}} }
</script>
<script type="application/ld+json">{"@context": "https://elsewhere.example/", "@id": "a"}</script>
</head></html>"""


def test_json_ld_is_read_as_instances():
    annotation = opened(RECIPE)
    assert [each.key for each in annotation.instances] == ["_:WebSite1", "_:Recipe1", "_:Person1"]
    assert annotation.instances[1].claims[-1] == schema("author", "me", "_:Person1")
    assert (annotation.notations, annotation.fixed) == ([ClaimNotation.JSON_LD], 1)


def test_a_changed_value_keeps_its_place_and_other_scripts_their_bytes():
    site, recipe, author = opened(RECIPE).instances
    salt, pepper = (schema("recipeIngredient", "me", word) for word in ("salt", "</script>"))
    recipe = with_claims(recipe, lambda claims: (pepper if c == salt else c for c in claims))
    content = written(RECIPE, [site, recipe, author])
    expected = json_in(RECIPE.encode())
    expected[1]["recipeIngredient"][1] = "</script>"
    assert json_in(content) == expected
    lines = content.decode().splitlines()
    assert lines[:3] + lines[-3:] == RECIPE.splitlines()[:3] + RECIPE.splitlines()[-3:]


@pytest.mark.parametrize("style", [{"indent": "\t"}, {"indent": 4}, {"separators": (",", ":")}])
def test_a_script_keeps_its_layout(style):
    def page(name):
        data = {"@context": "https://schema.org", "@id": "#a", "name": name, "sku": ["1", "2"]}
        text = (
            f"\n{json.dumps(data, **style)}\n".replace("\n", "\r\n  ")
            if "indent" in style
            else json.dumps(data, **style)
        )
        return f'<html><script type="application/ld+json">{text}</script>'

    wanted = EditableInstance(
        "#a", (schema("name", "me", "new"), *opened(page("old")).instances[0].claims[1:])
    )
    content, [change] = write_annotation(source_of(page("old")), [wanted], CATALOG)
    assert content.decode() == page("new")
    assert change.removed.replace(" ", "").strip() == '"name":"old",'


def test_a_node_outlives_the_claim_that_held_it():
    site, recipe, author = opened(RECIPE).instances
    for instances in ([site, with_claims(recipe, lambda claims: claims[:-1]), author], [author]):
        nodes = json_in(written(RECIPE, instances))[-2]
        assert (nodes[-1] if isinstance(nodes, list) else nodes) == {
            "@context": "https://schema.org",
            "@type": "Person",
            "name": {"@value": "Zoé", "@language": "fr"},
        }


def test_a_nameless_node_gets_a_key_when_another_script_points_to_it():
    site, *others = opened(RECIPE).instances
    site = with_claims(site, lambda claims: (*claims, schema("publisher", "me", "_:Person1")))
    claims = read_back(written(RECIPE, [site, *others]))
    pointing = [each for each in claims if each.endswith(f", <{URL}#Person1>)")]
    assert [each.partition("(")[0] for each in pointing] == ["author", "publisher"]


def test_values_keep_their_kinds_in_json_ld():
    recipe = EditableInstance(
        "#soup",
        (
            schema("cookTime", "me", "1 hour 30 minutes"),
            schema("datePublished", "me", "March 4, 2020"),
            schema("sku", "me", "007"),
            schema("calories", "me", "250 calories"),
            schema("url", "me", "https://example.org/soup"),
            claim("hasGPA", "me", "0.12345678901234567891"),
            claim("tenured", "me", "NO"),
            claim("code", "me", "101"),
        ),
    )
    content = written(ANN, [recipe], ClaimNotation.JSON_LD)
    assert [each.partition(", ")[2][:-1] for each in read_back(content)] == [
        *("250", '"101"', "PT1H30M", "2020-03-04", "0.12345678901234567891", '"007"', "false"),
        "<https://example.org/soup>",
    ]
    assert json_in(content)[0]["calories"] == "250 calories"


def test_a_base_element_does_not_move_the_keys():
    page = ANN.replace("<title>", '<base href="http://cdn.example/"><title>')
    assert read_back(written(page, [ZOE], ClaimNotation.JSON_LD)) == ZOE_SAYS


def test_an_ontology_is_declared_with_the_url_that_the_page_gave():
    use = '<USE-ONTOLOGY ID="far" VERSION="2" PREFIX="f" URL="/far.html">'
    page = f'<INSTANCE KEY="#a">{use}<CATEGORY NAME="f.Thing"></INSTANCE>'
    (thing,) = opened(page).instances
    page = read_document(source_of(written(page, [replace(thing, key="#b")]))).page
    assert [(use.id, use.url) for use in page.uses] == [("far", "http://example.edu/far.html")]
    assert [draft.claimant for draft in page.unresolved] == [f"{URL}#b"]


@pytest.mark.parametrize(
    ("instance", "notation", "why"),
    [
        (EditableInstance("#a", (claim("hasGPA", "me", "high"),)), None, "'high' is not a NUMBER"),
        (EditableInstance("#a", (claim("Facutly"),)), None, "did you mean Faculty?"),
        (
            EditableInstance("#a", (claim("hasGPA", "me", "1", "2"),)),
            None,
            "takes 2 arguments, not 3",
        ),
        (EditableInstance("a b", (claim("Faculty"),)), None, "has a space in it"),
        (
            EditableInstance("#a", (claim("degree", "me", "/u", "PhD", "1999"),)),
            ClaimNotation.JSON_LD,
            "holds only",
        ),
        (
            EditableInstance("#a", (claim("p", "me", "1", ontology="far"),)),
            ClaimNotation.JSON_LD,
            "needs its types",
        ),
        (EditableInstance("#a", (), ("#b",)), ClaimNotation.JSON_LD, "cannot hold a delegation"),
    ],
)
def test_what_cannot_be_written_is_refused(instance, notation, why):
    with pytest.raises(InputError, match=re.escape(why)):
        written(ANN, [instance], notation)


def test_a_faulty_claim_of_the_page_does_not_stop_other_edits():
    page = f'<INSTANCE KEY="#a">{USE}<CATEGORY NAME="u.Facutly"></INSTANCE>'
    assert written(page, [*opened(page).instances, ZOE]).decode().startswith(page)


def test_real_pages_come_back_unchanged_and_gain_just_what_is_added(shared):
    paths = [
        *sorted(shared.glob("**/shoe-1996/*.html")),
        *sorted(shared.glob("**/recipes/*/*.html"))[::12],
    ]
    assert len(paths) > 5
    for path in paths:
        content = path.read_bytes()
        instances = opened(content).instances
        assert written(content, instances) == content, path
        result = write_annotation(source_of(content), [*instances, ZOE], CATALOG)
        assert [change.removed for change in result.changes] == [""], path
        assert opened(result.content).instances.count(ZOE) == 1, path
