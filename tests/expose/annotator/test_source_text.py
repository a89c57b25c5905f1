import pytest

from expose.annotator.source_text import outline_of


@pytest.mark.parametrize(
    ("attributes", "is_json_ld"),
    [
        ("type='application/ld+json'", True),
        ('TYPE = " Application/LD&#43;JSON; charset=utf-8"', True),
        ("type=application/ld&plus;json", True),
        ('title="its type=application/ld+json"', False),
        ('type="module" type="application/ld+json"', False),
        ('type="application/ld+json5"', False),
    ],
)
def test_a_scripts_type_is_read_as_html_defines(attributes, is_json_ld):
    page = f"<p>a</p><script {attributes}>[1]</script>"
    found = [page[slice(*script.content)] for script in outline_of(page, is_xml=False).scripts]
    assert found == ["[1]"] * is_json_ld
