import json
import random

import pytest

from expose.readers.json_repair import parse_json

PIE = {"name": "Pie", "tags": ["a", "b"]}
STRICT = json.dumps(PIE)


@pytest.mark.parametrize(
    ("text", "expected", "repair"),
    [
        (f"<!--\n{STRICT}\n-->", PIE, "wrapper"),
        (f"<![CDATA[{STRICT}]]>", PIE, "wrapper"),
        (f"//<![CDATA[\n{STRICT}\n//]]>", PIE, "wrapper"),
        (f"/*<![CDATA[*/{STRICT}/*]]>*/", PIE, "wrapper"),
        (f"<!--//--><![CDATA[//><!--\n{STRICT}\n//--><!]]>", PIE, "wrapper"),
        (f"<!-- made by a plugin -->\n{STRICT}", PIE, "comment"),
        ('{"name": "Pie", // its name\n "tags": ["a", /* and */ "b"]}', PIE, "comment"),
        ('{"name": "Pie", "tags": ["a", "b",],}', PIE, "stray comma"),
        ('{"name": "Pie",, "tags": [,"a", "b"]}', PIE, "stray comma"),
        ('{"name": "Pie"\n"tags": ["a" "b"]}', PIE, "missing comma"),
        (STRICT + ";", PIE, "semicolon"),
        (STRICT + "}", PIE, "closing bracket"),
        (STRICT + STRICT, [PIE, PIE], "several values"),
        (STRICT.replace('"', "&quot;"), PIE, "entities"),
        (STRICT.replace('"', "&amp;#34;"), PIE, "entities"),
        (STRICT.replace('"', "'"), PIE, "single quotes"),
        ("\u00a0" + STRICT, PIE, "space"),
        ('{name: "Pie", tags: ["a", "b"]}', PIE, "without quotes"),
        ('{"a": "x\ny\t\x08"}', {"a": "x\ny\t\x08"}, "control character"),
        (r'{"a": "it\'s C:\docs"}', {"a": r"it's C:\docs"}, "invalid escape"),
        ('{"a": "a 9" pan", "b": "say "hi""}', {"a": 'a 9" pan', "b": 'say "hi"'}, "bare quote"),
        ('{"a": NaN}', {"a": None}, "NaN"),
        ('{"a": 1, "a": 2}', {"a": 2}, "repeated key"),
    ],
)
def test_each_repair_is_made_and_recorded(text, expected, repair):
    value, repairs = parse_json(text)
    assert value == expected
    assert any(repair in each for each in repairs), repairs


@pytest.mark.parametrize(
    "text",
    [
        '{"a": "b',
        '{"a": [1, 2',
        '{"a": {{ price }}}',
        '{"a": 4 5}',
        "<!-- -->",
        '{"a": [1,234 5]x}',
    ],
)
def test_nothing_is_made_up(text):
    with pytest.raises(json.JSONDecodeError):
        parse_json(text)


AWKWARD = [
    '"',
    "\\",
    ",}",
    ",]",
    "//",
    "/*",
    "*/",
    "-->",
    "]]>",
    "&quot;",
    ";",
    "'",
    "\n",
    "é",
    " ",
    "a",
    ":",
]
DAMAGE = [
    lambda text: text[:-1] + ",}",
    lambda text: text + ";",
    lambda text: f"<!-- {text} -->",
    lambda text: f"//<![CDATA[\n{text}\n//]]>",
    lambda text: "/* by a plugin */" + text,
    lambda text: text.replace("&", "&amp;").replace('"', "&quot;"),
]


def random_value(rng, depth=0):
    def word():
        return "".join(rng.choices(AWKWARD, k=rng.randrange(5)))

    kind = rng.randrange(6 if depth < 3 else 4)
    if kind == 4:
        return [random_value(rng, depth + 1) for _ in range(rng.randrange(4))]
    if kind == 5:
        return {word(): random_value(rng, depth + 1) for _ in range(rng.randrange(4))}
    return word() if kind < 3 else rng.choice([None, True, -1.5e30, 7])


def test_fuzz_repair_never_changes_what_strings_hold():
    rng = random.Random(1)
    for _ in range(3000):
        value = {"k": random_value(rng), "l": random_value(rng)}
        text = json.dumps(value, indent=rng.choice([None, 1]))
        assert parse_json(text) == (value, [])
        damaged = rng.choice(DAMAGE)(text)
        parsed = parse_json(damaged)
        assert parsed.value == value and parsed.repairs, damaged


def test_fuzz_mutations_end_in_a_recorded_repair_or_the_strict_error():
    rng = random.Random(2)
    outcomes = set()
    for _ in range(5000):
        characters = list(json.dumps({"k": random_value(rng)}))
        for _ in range(rng.randint(1, 4)):
            start = rng.randrange(len(characters) + 1)
            characters[start : start + rng.randrange(2)] = rng.choice([*AWKWARD, *"{}[],", ""])
        text = "".join(characters)
        try:
            json.loads(text)
        except json.JSONDecodeError as strict:
            try:
                assert parse_json(text).repairs, text
                outcomes.add("repaired")
            except json.JSONDecodeError as fault:
                assert (fault.msg, fault.pos) == (strict.msg, strict.pos)
                outcomes.add("refused")
    assert outcomes == {"repaired", "refused"}
