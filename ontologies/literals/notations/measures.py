"""Durations and quantities as people write them: amounts, each followed by its unit."""

import re
from collections.abc import Container
from contextlib import suppress
from decimal import Decimal

from ontologies.common.lazy import lazy_pattern
from ontologies.literals.notations import locales, numbers
from ontologies.literals.notations.locales import WORD, Ambiguous, folded
from ontologies.literals.notations.numbers import NUMERAL, Scale, without_label
from ontologies.model import Value, values
from ontologies.model.units import UNITS

_DAY = 86400
_SECONDS = {
    "s": 1, "min": 60, "h": 3600, "d": _DAY, "week": 7 * _DAY, "month": 30 * _DAY,
    "year": 365 * _DAY,
}  # fmt: skip
# Each symbol stands for itself too, and each name for its plural in -s.
_ENGLISH = {
    "s": "sec second", "min": "mn minute", "h": "hr hour", "d": "day", "week": "wk",
    "month": "", "year": "yr",
    "µg": "ug mcg microgram", "mg": "milligram milligramme", "g": "gr gm grm gram gramme",
    "kg": "kilo kilogram kilogramme", "t": "tonne", "oz": "ounce", "lb": "pound",
    "J": "joule", "kJ": "kilojoule", "kcal": "cal calorie kilocalorie kalorien kalorier",
    "Wh": "", "kWh": "",
    "ml": "cc cm3 ccm milliliter millilitre", "cl": "", "dl": "", "l": "ltr liter litre", "m³": "",
    "tsp": "teaspoon", "tbsp": "tablespoon", "cup": "", "fl oz": "floz fluidounce", "pt": "pint",
    "qt": "quart", "gal": "gallon",
    "mm": "millimeter millimetre", "cm": "centimeter centimetre", "m": "meter metre",
    "km": "kilometer kilometre", "in": "inch inches \" ″ ” ''", "ft": "foot feet ' ′ ’",
    "yd": "yard", "mi": "mile",
}  # fmt: skip
_SYMBOLS = {
    folded(name): symbol
    for symbol, names in _ENGLISH.items()
    for singular in (symbol, *names.split())
    for name in (singular, f"{singular}s" if len(singular) > 1 else singular)
}
_LARGER_IN_BRITAIN = ("fl oz", "pt", "qt", "gal")
_PART = lazy_pattern(
    rf"({NUMERAL})[ -]?(fl\.? ?oz|fluid ounces?|c?m[3³]|{WORD}|''|[\"″”'′’])(?:\(s\))?\.?"
    r"(?:,? (?:and|und|et|y|e|en|och|og|i|и|&) |,? ?)",
    re.IGNORECASE,
)
_ASIDE = lazy_pattern(r" ?\([^()]*\)$")

_UP_TO_TWELVE = "zero one two three four five six seven eight nine ten eleven twelve"
_IN_WORDS = {word: str(number) for number, word in enumerate(_UP_TO_TWELVE.split())} | {
    "a quarter of an": "1/4", "quarter of an": "1/4", "three quarters of an": "3/4",
    "half an": "1/2", "half a": "1/2", "a half": "1/2", "half": "1/2", "an": "1", "a": "1",
    "fifteen": "15", "twenty": "20", "thirty": "30", "forty": "40", "forty-five": "45",
    "forty five": "45", "fifty": "50", "sixty": "60", "ninety": "90",
}  # fmt: skip
_NUMBER_WORD = lazy_pattern(
    rf"^(?:{'|'.join(sorted(_IN_WORDS, key=len, reverse=True))})\b", re.IGNORECASE
)
_AND_A_HALF = lazy_pattern(r"^(\d+)( [a-z]+)? and a half\b", re.IGNORECASE)

_EMPTY_FIELD = lazy_pattern(r"(?<=[A-Z])[YMWDHS]")
_TIME_WITHOUT_T = lazy_pattern(r"(P(?:\d+D)?)((?:[\d.]+H)(?:[\d.]+[MS])*|(?:\d+M)?[\d.]+S)")
_MONTHS_FOR_MINUTES = lazy_pattern(r"P(?:0+[YD])*0*([1-9]\d*)M", re.IGNORECASE)
_STOPWATCH = lazy_pattern(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?)| ?(h|hrs?|hours?))?")
_BARE_MINUTES = lazy_pattern(r"(\d ?(?:h|hrs?|hours?) ?[0-5]\d)$", re.IGNORECASE)
_KILOCALORIES_AMONG = lazy_pattern(
    rf"(?:kj ?[/(|,] ?|^)({NUMERAL}) ?kcal(?:\)?$| ?[/(|,].*kj)", re.I
)
_COUNT = lazy_pattern(rf"({NUMERAL})((?: ?{WORD}(?:\(\w+\)|['’-]{WORD})?){{0,4}}+)[ .:!]*")
_PIXELS = lazy_pattern(r"(\d+) ?(?:px|pixels?)", re.IGNORECASE)


def in_digits(text: str) -> str:
    """The English number words at the start of `text` as a numeral.

    >>> in_digits("half an hour"), in_digits("an hour and a half"), in_digits("two")
    ('1/2 hour', '1 1/2 hour', '2')
    """
    text = _NUMBER_WORD.sub(lambda word: _IN_WORDS.get(word[0].lower(), word[0]), text)
    return _AND_A_HALF.sub(r"\1 1/2\2", text)


def duration(text: str, language: str = "") -> Value:
    """
    >>> {duration(text).text for text in ("pt90m", "P1H30M", "1 1/2 hours", "1:30:00", "1h30")}
    {'PT1H30M'}
    """
    with suppress(ValueError):
        return values.duration(text)
    with suppress(ValueError):
        # Templates leave out the T, and the number of a field that is zero.
        iso = _EMPTY_FIELD.sub("", text.upper().replace(",", ".").replace(" ", ""))
        timed = _TIME_WITHOUT_T.fullmatch(iso)
        if re.fullmatch(r"-?P[\dYMWDTHS., ]+", text, re.IGNORECASE):
            return values.duration(f"{timed[1]}T{timed[2]}" if timed else iso)
    if clock := _STOPWATCH.fullmatch(text):
        if not (clock[3] or clock[4]):
            advice = f"write PT{clock[1]}H{clock[2]}M or PT{clock[1]}M{clock[2]}S"
            raise Ambiguous("hours and minutes, or minutes and seconds", advice)
        return values.duration(f"PT{clock[1]}H{clock[2]}M{clock[3] or 0}S")
    words = _BARE_MINUTES.sub(r"\1 min", re.sub(r"(?i)^pt ?(?=\d)", "", text))
    parts, rest = _parts(
        re.sub(r"(?i)(?<=\d) ?m\b|(?<=\d)m(?=\d)", " min", words), language, _SECONDS
    )
    if rest:
        raise ValueError(f"{text!r} is not a duration")
    seconds = sum(numbers.amount(numeral, language) * _SECONDS[unit] for numeral, unit in parts)
    return values.duration(f"PT{seconds:.3f}S")


def cooking_time(text: str, language: str = "") -> Value:
    """A duration that is never months long, though P30M says so to ISO 8601."""
    if slip := _MONTHS_FOR_MINUTES.fullmatch(text.replace(" ", "")):
        advice = f"write PT{slip[1]}M for minutes"
        raise Ambiguous(f"{slip[1]} months as written, or {slip[1]} minutes", advice)
    return duration(text, language)


def quantity(text: str, language: str = "", dimension: str = "") -> Value:
    """A mass, energy, volume or length, or only one of these.

    >>> [quantity(text, "de").text for text in ("1,5 Kilogramm", "5 ft 10 in", "2 lbs (907 g)")]
    ['1.5 kg', '70 in', '2 lb']
    """
    units = [symbol for symbol, unit in UNITS.items() if dimension in ("", unit.dimension)]
    if not dimension:  # with no hint, 6 T may be spoons, 12 pt a font's size and "Pro 5 m" a name
        if not (text[:1].isnumeric() or _NUMBER_WORD.match(text)):
            raise ValueError(f"{text!r} does not start with an amount")
        units = [symbol for symbol in units if symbol not in ("t", "pt")]
    unsigned = _ASIDE.sub("", text).removeprefix("-")
    parts, rest = _parts(unsigned, language, units)
    if rest or len({UNITS[unit].dimension for _, unit in parts}) > 1:
        raise ValueError(f"{text!r} is not a quantity")
    spoken, region = locales.subtags(language)
    unit = parts[-1][1]
    if unit in _LARGER_IN_BRITAIN and spoken == "en" and region not in ("", "US"):
        raise Ambiguous("a US or an imperial measure", "write it in litres")
    total = sum(numbers.amount(numeral, language) * UNITS[each].size for numeral, each in parts)
    return values.quantity((-total if text[0] == "-" else total) / UNITS[unit].size, unit)


def nutrient(text: str, language: str = "", unit: str = "g") -> Value:
    """The mass of a nutrient, which may be named. A bare number is in `unit`.

    >>> [nutrient(text).text for text in ("15 grams saturated fat", "Fat: 15g (23%)", "15")]
    ['15 g', '15 g', '15 (g)']
    """
    numeral, unit = _named_amount(text, language, unit)
    if UNITS[unit].dimension != "mass":
        raise ValueError(f"{text!r} is not a mass")
    scale = Scale.SMALL if unit == "g" else Scale.ANY
    is_bare = not any(map(str.isalpha, text))
    return values.quantity(
        numbers.amount(numeral, language, scale), f"({unit})" if is_bare else unit
    )


def kilocalories(text: str, language: str = "") -> Value:
    """The energy of food as a number of kilocalories, which labels call calories.

    >>> [kilocalories(text).text for text in ("Calories: 230", "2100 kJ", "962 kJ / 230 kcal")]
    ['230', '501.9', '230']
    """
    both = _KILOCALORIES_AMONG.search(text)
    numeral, unit = (both[1], "kcal") if both else _named_amount(text, language, "kcal")
    if UNITS[unit].dimension != "energy":
        raise ValueError(f"{text!r} is not an energy")
    # No dish has 409,163 kcal, but one may have 1,250 or, by a calculation, 1.250.
    scale = Scale.SMALL if unit == "kcal" and re.match(r"\d{3}[.,]", numeral) else Scale.ROUND
    amount = numbers.amount(numeral, language, scale)
    if unit != "kcal":
        amount = Decimal(f"{amount * UNITS[unit].size / UNITS['kcal'].size:.1f}")
    return values.number(amount)


def count(text: str, language: str = "") -> Value:
    """A number of things, which may be named. Those of a "9 inch pie" are not nine.

    >>> [count(text, "en").text for text in ("(1,039 Reviews)", "Serves 4", "12 cookies")]
    ['1039', '4', '12']
    """
    with suppress(ValueError):
        if text[-4:-3] != ".":  # 1.039 is for the language to decide
            return values.number(text)
    bare = text[1:-1].strip() if text[:1] + text[-1:] in ("()", "[]") else text
    parts = _COUNT.fullmatch(without_label(bare, language))
    if not parts or "/" in parts[1] or numbers.is_hedged(parts[2], language):
        raise ValueError(f"{text!r} is not a count")
    found = numbers.amount(parts[1], language, Scale.ROUND)
    noun = re.search(WORD, parts[2])
    if noun and (found != int(found) or unit_symbol(noun[0], language)):
        raise ValueError(f"{text!r} is not a count")
    return values.number(found)


def pixels(text: str, language: str = "") -> Value:
    """The width of an image is a number, with or without its unit."""
    parts = _PIXELS.fullmatch(text)
    return values.number(parts[1] if parts else text)


def unit_symbol(name: str, language: str = "") -> str | None:
    """The symbol of the unit of time or of a quantity that a word names."""
    word = folded(name).replace(" ", "")
    spoken = locales.subtags(language)[0]
    own = None if spoken in ("", "en") else locales.unit_names(language).get(word)
    return own or _SYMBOLS.get(word)


def measure(amount: Decimal, unit: str) -> Value:
    """The duration or quantity for an amount of the unit with this symbol."""
    if unit in _SECONDS:
        return values.duration(f"PT{amount * _SECONDS[unit]:.3f}S")
    return values.quantity(amount, unit)


def _parts(text: str, language: str, units: Container[str]) -> tuple[list[tuple[str, str]], str]:
    """The numerals and unit symbols that follow any label, and the text that is left."""
    rest = without_label(in_digits(text), language)
    parts: list[tuple[str, str]] = []
    while part := _PART.match(rest):
        unit = unit_symbol(part[2], language)
        if unit is None and units is _SECONDS:
            unit = locales.look_up(locales.unit_names, folded(part[2]), language)
        # In "1 hour 30 min" the units get smaller. "10 min 20 min" is two values.
        if unit is None or unit not in units or (parts and _size(unit) >= _size(parts[-1][1])):
            break
        parts.append((part[1], unit))
        rest = rest[part.end() :]
    if not parts:
        raise ValueError(f"{text!r} has no amount with a unit")
    return parts, rest


def _size(unit: str) -> Decimal | int:
    return _SECONDS.get(unit) or UNITS[unit].size


def _named_amount(text: str, language: str, customary: str) -> tuple[str, str]:
    """The numeral and the unit of an amount that may be followed by what it is an amount of."""
    text = _ASIDE.sub("", text)
    bare = without_label(text, language)
    if re.fullmatch(NUMERAL, bare):
        in_label = map(_SYMBOLS.get, re.findall(WORD, folded(text.removesuffix(bare))))
        return bare, next((unit for unit in in_label if unit in UNITS and unit != "in"), customary)
    parts, rest = _parts(text, language, UNITS)
    if len(parts) > 1 or re.search(r"[\d+]", rest) or numbers.is_hedged(rest, language):
        raise ValueError(f"{text!r} is not one amount")
    return parts[0]
