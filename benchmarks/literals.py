"""How many of the real pages' numbers, dates and quantities are typed, and how many wrongly.

    python -m benchmarks.literals [FOLDER] [--list]

The independent reading shares no code with Shoehorn. extruct finds the values, and dateutil,
isodate and Decimal read them. Where those cannot, the patterns in this file say what each shape of
text means; they are model-labelled. Values that only Shoehorn finds are judged in the same way.

Prices, times and nutrients are also compared with what other projects read from the same pages.
Exits with 1 if a value is typed wrongly, or under 95% of the unambiguous ones are typed.
"""

import argparse
import datetime as dt
import gzip
import html
import json
import logging
import re
import sys
import tarfile
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from pathlib import Path
from typing import Any

import extruct  # type: ignore[import-untyped]
import isodate  # type: ignore[import-untyped]
from dateutil import parser  # type: ignore[import-untyped, unused-ignore]

from expose.readers import read_document
from ontologies.model import Kind, Source, Value, values

PAGES = Path(__file__).parents[2] / "shared/data/real-pages"

Label = tuple[str, object] | None
"""A kind and an amount, in grams, millilitres or seconds. None where a text is no one value."""

DATES = re.compile(
    r"date[a-z]+|[a-z]+date|[a-z]+_time|commenttime|expires|availability(ends|starts)"
    r"|(price)?valid(from|until|through)|lastreviewed|created|issued|modified|date"
)
DURATIONS = re.compile(r"(cook|prep|total|perform)time|duration|timerequired")
NUTRIENTS = re.compile(
    r"(carbohydrate|cholesterol|fiber|protein|sodium|sugar|(trans|(un)?saturated)?fat)content"
)
NUMBERS = re.compile(
    r"[a-z]+count|(low|high)?price|[a-z_]+:amount|(best|worst)rating|ratingvalue|position|calories"
    r"|([a-z]+:)?(width|height)|l(at|ong)itude|copyrightyear|numberof[a-z]+|(min|max)?value"
    r"|(volume|issue)number|page(start|end)|elevation"
)
SIZES = {
    "g": ("mass", "1"), "gram": ("mass", "1"), "mg": ("mass", "0.001"),
    "milligram": ("mass", "0.001"), "pound": ("mass", "453.59237"),
    "cup": ("volume", "236.5882365"), "quart": ("volume", "946.352946"),
}  # fmt: skip
AMOUNT = r"(\d+(?:\.\d+)?)"


class Portuguese(parser.parserinfo):  # type: ignore[misc, unused-ignore]
    MONTHS = re.findall(
        r"\w+",
        "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
    )


def label(name: str, text: str) -> Label:
    with suppress(ValueError, ArithmeticError):
        if name == "temporalcoverage":
            return label_interval(text)
        if DATES.fullmatch(name):
            return label_date(text)
        if DURATIONS.fullmatch(name):
            return label_duration(text)
        if name in ("recipeyield", "servingsize") or NUTRIENTS.fullmatch(name):
            return label_amount(name, text.lower())
        if re.fullmatch(r"\$\d{1,3}\.\d{3}", text):  # the one such page is Chilean
            return "number", Decimal(text[1:].replace(".", ""))
        if NUMBERS.fullmatch(name):
            bare = re.sub(r"(?i) ?(k?cal|calories|px|reviews\))$|^\(", "", text)
            if re.fullmatch(r"-?\d+([.,]\d+)?(E-?\d+)?", bare):
                return "number", Decimal(re.sub(r",(?=\d\d?$)", ".", bare))
    return None


def label_date(text: str) -> Label:
    if re.fullmatch(r"\d\d?/\d\d?/\d{4}", text):  # the one such page is Israeli
        return "date", parser.parse(text, dayfirst=True).isoformat()
    if text.startswith("0001") or " IST" in text:  # a placeholder; India, Ireland or Israel
        return None
    text = re.sub(r"^Updated: |^\w+-feira, | \(.*\)$|(?<=Z)Z$|(?<= )(de|às) ", "", text)
    for language in (None, Portuguese()):
        with suppress(ValueError):
            return "date", parser.parse(text, language, default=dt.datetime(1, 1, 1)).isoformat()
    return None


def label_interval(text: str) -> Label:
    ends = text.split("/")
    days = [isodate.parse_date(end[:10]) for end in ends if end != ".."]
    if len(ends) == 1:
        return label_date(text) if len(text) > 7 else ("interval", f"{text}/{text}")
    return ("interval", text) if days == sorted(days) else None


def label_duration(text: str) -> Label:
    if swedish := re.fullmatch(r"\w+ (\d+) minuter", text):
        return "duration", 60 * int(swedish[1])
    text = re.sub(r"(?<=[A-Z])[HMS]| ", "", text)  # fields with no number
    span = isodate.parse_duration(re.sub(r"^P(?=\d+H)", "PT", text))
    return ("duration", span.total_seconds()) if isinstance(span, dt.timedelta) else None


def label_amount(name: str, text: str) -> Label:
    if (parts := re.fullmatch(rf"{AMOUNT} ?([a-z]+?)s?( [a-z ]+)?", text)) and parts[2] in SIZES:
        kind, size = SIZES[parts[2]]
        return kind, Decimal(parts[1]) * Decimal(size)
    if name == "recipeyield":
        count = re.fullmatch(r"[^\d]*(\d+)[^\d]*", text)
        return ("number", Decimal(count[1])) if count else None
    if name == "servingsize":
        return None
    return "mass", Decimal(text) / (1000 if name.startswith(("sodium", "cholesterol")) else 1)


def as_label(value: Value) -> Label:
    if value.kind is Kind.DATE:
        return "date", dt.datetime.fromisoformat(value.text).isoformat()
    if value.kind is Kind.INTERVAL:
        return "interval", value.text
    if value.kind is Kind.NUMBER:
        return "number", Decimal(spelt(value.text))
    return None if value.magnitude is None else (str(value.kind), value.magnitude)


def spelt(written: object) -> str:
    """One spelling for a number, whether JSON or RDF wrote it."""
    text = " ".join(html.unescape(str(written)).split())
    if isinstance(written, float) or re.fullmatch(r"-?\d+\.\d+(E-?\d+)?", text):
        return f"{Decimal(f'{float(text):.14g}').normalize():f}"
    return text


def documents(folder: Path) -> Iterator[tuple[Path, bytes]]:
    for pattern in ("recipes/*/*.html", "*/*.html.gz", "datasets/others/*"):
        for path in sorted(folder.glob(pattern)):
            content = path.read_bytes()
            yield path, gzip.decompress(content) if path.suffix == ".gz" else content
    with tarfile.open(folder / "datasets/obis.tar.gz") as archive:
        for member in archive:
            if file := archive.extractfile(member):
                yield Path(member.name), file.read()


def values_in(data: Any, name: str = "") -> Iterator[tuple[str, str, bool]]:
    """Each property with its text, and whether that was a JSON number."""
    if isinstance(data, dict):
        for key, inner in data.items():
            if key != "@context":
                yield from values_in(inner, name if key == "@value" else re.sub(".*[/:]", "", key))
    elif isinstance(data, list):
        for inner in data:
            yield from values_in(inner, name)
    elif data is not None and not isinstance(data, bool):
        yield name.lower(), spelt(data), not isinstance(data, str)


def found_independently(path: Path, content: bytes) -> set[tuple[str, str, bool]]:
    if ".html" not in path.name:
        return set(values_in(json.loads(content)))
    syntaxes = ["json-ld", "microdata", "opengraph"]
    data = extruct.extract(content, syntaxes=syntaxes, errors="ignore")
    tags = [pair for each in data.pop("opengraph", []) for pair in each["properties"]]
    in_tags = ((name.partition(":")[2].lower(), spelt(text), False) for name, text in tags)
    return {*values_in(data), *in_tags}


def found_by_shoehorn(path: Path, content: bytes) -> dict[tuple[str, str], Value]:
    url = f"https://pages.example/{path.name.removesuffix('.gz')}"
    found: dict[tuple[str, str], Value] = {}
    for claim in read_document(Source(url, content, "")).page.claims:
        value, written = claim.args[-1], claim.spellings[-1] if claim.spellings else None
        if len(claim.args) == 2 and value.kind is not Kind.TRUTH and written != values.IMPLIED:
            found[claim.term.name.lower(), spelt((written or value).text)] = value
    return found


def read_by_others(path: Path, prices: dict[str, Any]) -> Iterator[tuple[str, Label]]:
    """What the recipe-scrapers project and Zyte's labellers read from a page."""
    stem = path.name.removesuffix(".gz").removesuffix(".html")
    for price in prices.get(stem, {}).get("price", [])[:1]:
        yield "price", ("number", Decimal(price))
    if (beside := path.with_name(f"{stem}.json")).exists() and beside != path:
        recipe = json.loads(beside.read_bytes())
        for name in ("total_time", "cook_time", "prep_time"):
            if recipe.get(name):
                yield name.replace("_", ""), ("duration", 60 * recipe[name])
        if recipe.get("ratings_count"):
            yield "ratingcount", ("number", recipe["ratings_count"])
        for name, text in (recipe.get("nutrients") or {}).items():
            yield name.lower(), label(name.lower(), spelt(text))


def main() -> int:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("folder", nargs="?", type=Path, default=PAGES)
    arguments.add_argument("--list", action="store_true", help="show each value that is not right")
    options = arguments.parse_args()
    logging.disable()
    prices = json.loads((options.folder / "products/ground-truth.json").read_bytes())
    counts: Counter[str] = Counter()

    def note(outcome: str, *details: object) -> None:
        counts[outcome] += 1
        if options.list and details:
            print(outcome, *details, sep=" | ")

    for path, content in documents(options.folder):
        note("documents")
        ours = found_by_shoehorn(path, content)
        theirs = found_independently(path, content)
        json_numbers = {text for _, text, is_number in theirs if is_number}  # a context may rename
        for name, text in sorted({each[:2] for each in theirs} | ours.keys()):
            right = label(name, text)
            typed = as_label(ours[name, text]) if (name, text) in ours else None
            if typed == right:
                note("typed rightly" if right else "neither reading types")
            elif not right and text in json_numbers and typed == ("number", Decimal(text)):
                note("numbers, as the JSON says", path.name[:24], name, text)
            else:
                outcome = "typed wrongly" if typed else "unambiguous, not typed"
                note(outcome, path.name[:24], name, text, right, typed)
        for name, right in read_by_others(path, prices):
            candidates = {as_label(value) for (each, _), value in ours.items() if each == name}
            if right in candidates - {None}:
                note("agree with other projects")
            elif right and candidates - {None}:
                note("differ from other projects", path.name[:24], name, right, candidates)
    del counts["neither reading types"]
    share = counts["typed rightly"] / (counts["typed rightly"] + counts["unambiguous, not typed"])
    for outcome, count in ({"typed wrongly": 0} | counts).items():
        print(f"{outcome:28}{count:7,}")
    print(f"{'typed, of the unambiguous':28}{share:7.1%}")
    return int(counts["typed wrongly"] > 0 or share < 0.95)


if __name__ == "__main__":
    sys.exit(main())
