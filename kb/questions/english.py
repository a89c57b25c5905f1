"""What the reader of questions knows of English. Nothing here names a term of any ontology."""

import re
from functools import lru_cache
from typing import NamedTuple

import Stemmer


def word_set(words: str) -> frozenset[str]:
    return frozenset(words.split())


def phrase_set(phrases: str) -> frozenset[tuple[str, ...]]:
    return frozenset(tuple(phrase.split()) for phrase in phrases.split(","))


OPENERS = word_set(
    """show find list give get search look looking tell display fetch please me us i we i'm i'd want
    need like would can could you for all every any some the a an what what's which are is there do
    have am to see of whats recommend suggest retrieve seeking"""
)
PREPOSITIONS = word_set(
    "about across among as at by during for from in into of on to under via with within without"
)
NEGATIONS = word_set(
    """no not non never without except excluding lacking lack lacks missing neither nor don't
    doesn't didn't isn't aren't wasn't weren't haven't hasn't cannot can't won't wouldn't shouldn't
    mustn't dont doesnt isnt arent nothing none nobody outside avoiding omitting"""
)
CONJUNCTIONS = word_set("and or but nor , ;")
COPULAS = word_set("is are was were be been being isn't aren't wasn't weren't")
HAVING = word_set(
    """with without no has have having had haven't hasn't contain contains containing include
    includes including use uses using featuring feature features involving involve involves lacking
    lack lacks missing avoiding omitting"""
)
TOPICAL = word_set(
    """about on regarding concerning concern concerns mentioning mention mentions related relating
    relate relates pertaining relevant discussing discuss discusses describing describe describes
    examining investigating addressing"""
)
FUNCTION_WORDS = (
    PREPOSITIONS
    | NEGATIONS
    | CONJUNCTIONS
    | COPULAS
    | HAVING
    | TOPICAL
    | word_set(
        """a an the any some all that which who whom whose where when what it its them their they
        there i we you me my do does did can could will would also only both either still currently
        please got get 's these those such then than should might must having our your his her"""
    )
)
LIGHT_WORDS = word_set(
    """take takes taking took make made ready done need needs needing require requires requiring
    come comes came go goes going available listed given called named titled entitled per each total
    overall around approximately roughly exactly just find buy eat try finish finished completed
    found exist exists known stored currently really very right now list data information info
    observations measurements used range long old year years period apiece together here too else
    count amount level levels content quantity enough longer first perfect falls lies ranges worth
    facts details anywhere somewhere ideas idea options suggestions results entries records quite
    very fairly pretty super nice decent lovely tasty delicious yummy interesting suitable"""
)
"""Words that may name a relation, and that add nothing where they do not."""
NEEDING = word_set("need needs needing require requires requiring list lists used")
"""Light words that stand for "with"."""
IDIOMS = {
    tuple(said.split()): meant
    for meant, spellings in {
        "without": """free of, free from, leave out, leaves out, leaving out, other than, minus,
            apart from, except for, anything but, w/o, sans, exclude, excludes, omit, omits,
            skip, skips, skipping, avoid, avoids, besides, aside from, rather than, instead of,
            devoid of""",
        "with": "call for, calls for, calling for, along with, together with",
        "published": "came out, come out, put out, went online, went live",
        "modified": "last modified, last updated, last changed, last edited, last update",
        "authored": "co authored, coauthored, co written, co wrote",
        "graduate": "grad, postgraduate",
        "undergraduate": "undergrad",
        "undergraduates": "undergrads",
        "professors": "profs",
        "faculty": "faculty member, faculty members",
        "about": """having to do with, on the topic of, on the subject of, dealing with, deal with,
            deals with, focusing on, focused on, focus on, talk about, talking about, talks
            about""",
        "everyone": "everybody, anybody, somebody",
        "nobody": "no one",
        "and": "as well as, and also, but also",
        "new": "brand new",
        "out": "run out, ran out",
        "made": "made out, made up",
        "care": "look after, looks after, looked after, looking after, take care, takes care",
        "from": "dating from, dating to",
        "before": "from before, in before",
        "after": "from after",
    }.items()
    for said in spellings.split(",")
}
"""Some words, and the one word that they are read as."""
BEFORE_VERBS = word_set(
    "i we you they can could will would to that which who do does did don't doesn't"
)
NAMING_WORDS = word_set("called named titled entitled name names title titles headline headlines")
COUNTERS = word_set("times people users customers readers")
"""What is counted in "rated 50 times" and "rated by 50 people"."""
SCORES = word_set("star stars points")
PARAPHRASES = {
    "available": "in stock",
    "unavailable": "out of stock",
    "sold out": "out of stock",
    "second hand": "used",
    "secondhand": "used",
    "pre owned": "used",
    "veggie": "vegetarian",
}
EMPTY_NOUNS = word_set("thing things anything something everything stuff ones anyone someone")


def _pairs(listed: str) -> dict[str, str]:
    return dict(pair.split(":") for pair in listed.split())


_COUNTRIES = _pairs(
    """australian:Australia austrian:Austria belgian:Belgium brazilian:Brazil canadian:Canada
    chinese:China danish:Denmark dutch:Netherlands english:England finnish:Finland french:France
    german:Germany greek:Greece indian:India irish:Ireland italian:Italy japanese:Japan
    mexican:Mexico norwegian:Norway polish:Poland portuguese:Portugal russian:Russia
    scottish:Scotland spanish:Spain swedish:Sweden swiss:Switzerland thai:Thailand
    vietnamese:Vietnam welsh:Wales african:Africa asian:Asia european:Europe"""
)
SAME_PLACE = _COUNTRIES | {country.lower(): adjective for adjective, country in _COUNTRIES.items()}
"""The adjective for each country, and the country for each adjective."""
_IRREGULAR_VERBS = _pairs(
    """taught:teach wrote:write written:write sold:sell made:make took:take taken:take built:build
    led:lead held:hold ran:run bought:buy gave:give given:give sang:sing sung:sing drew:draw
    drawn:draw grew:grow grown:grow born:birth died:death won:win spoke:speak spoken:speak
    paid:pay"""
)
_IRREGULAR = _IRREGULAR_VERBS | _pairs(
    """people:person children:child men:man women:woman alumni:alumnus theses:thesis shelves:shelf
    knives:knife"""
)

# Each line has words that can mean the same relation.
_RELATED = """
    price cost priced costing fee fare rent
    rating rated star score
    author writer write creator create pen
    creator artist paint draw sculpt compose design invent
    publish publication
    own owner operate possess belong
    founded established built construct launch open complete inception
    actor cast star act
    language speak
    population inhabitant resident
    salary pay earn wage
    value worth
    max maximum top
    min minimum
    start begin
    end finish
    cook bake roast
    birth birthplace
    live reside residence habitat home
    capacity hold seat
    maker make manufacturer brand producer creator
    seller sell vendor retailer merchant
    publisher provider source supply contribute
    published released posted issued dated uploaded created appeared added
    modified updated changed edited revised
    yield serve serving portion people person feed
    time duration long last length runtime
    prep preparation prepare
    calorie energy kcal
    carb carbohydrate
    fiber fibre
    salt sodium
    color colour
    license licence
    material make
    keyword tag tagged
    category type kind section genre categorized classified
    about topic subject
    coverage cover span
    temporal time period
    spatial area region
    located location based place situated
    member belong affiliated
    part belong
    work employ employee employer hire
    cuisine food
    output produce yield make
    input consume
    head lead chair run direct
    advisor adviser supervise supervisor mentor
    teach instructor lecture give
    take enrolled registered attend study
    degree graduate alumnus
    doctoral doctorate phd
    undergraduate bachelor
    email mail
    telephone phone
    image picture photo
    review vote
    rating vote
    count number
    stock available
    weight weigh
    height tall high
    width wide
    depth deep
    derived come make
"""
# Each line has nouns that can mean the same category.
_KINDRED = """
    person who someone anyone everyone
    paper publication article
    article story post news
    product item goods
    recipe dish meal
    organization organisation company firm business institution
    university college school
    course class
    faculty teacher academic
    instructor lecturer
    movie film
    image picture photo
    employee worker staff
    town city
    semester term
    apartment flat
    house home
    vehicle car automobile
    vessel ship boat
    song track recording
    job vacancy position
    shop store
    author writer
    physician doctor
    student pupil
    video clip
    country nation
    dataset data
"""

MAKERS = "author creator maker manufacturer brand publisher provider seller artist by"
CONTENTS = "ingredient material component contain derived feature"
INPUTS = "input consume"
BELONGING = "member work part located location address place offer"
ORIGINS = "from origin depart source"
DESTINATIONS = "to destination arrive"
SUBJECTS = "about topic subject"
TAGS = "keyword tag"
MONEY = "price cost fare fee rent"
DATING = "published created start released"
AGES = "published created start founded built construction birth age"
INVERSE = "age speed"
"""Relations that run against their adjectives' scales: "older" is earlier, but of more age."""
NEUTRAL = "value content amount information aggregate date number"
"""Words of a label that a question need not say."""


class AdjectiveScale(NamedTuple):
    """What an adjective measures."""

    of: str
    """Words for the relation, likeliest first."""
    is_high: bool


_SCALES = {
    MONEY: ("cheap inexpensive affordable", "expensive pricey costly dear"),
    "total duration time speed": ("quick fast", "slow"),
    "total duration time length word page": ("short", "long"),
    AGES: ("old early", "new young recent recently late"),
    "rating": ("bad", "good"),
    "weight": ("light", "heavy"),
    "height elevation altitude": ("", "tall"),
    "temperature heat": ("cold cool", "hot warm"),
    "strength power": ("weak", "strong powerful"),
    "distance": ("near close", "far distant"),
    "thickness": ("thin", "thick"),
    "population": ("", "populous"),
    "width": ("narrow", "wide"),
    "depth": ("shallow", "deep"),
    "size area population capacity volume": ("small", "big large"),
    "count review": ("", "popular"),
}
ADJECTIVES = {
    adjective: AdjectiveScale(of, is_high)
    for of, ends in _SCALES.items()
    for is_high, adjectives in zip((False, True), ends, strict=True)
    for adjective in adjectives.split()
}
VAGUE = word_set("cheap inexpensive affordable expensive quick fast recent popular")
"""The adjectives that order results. Others, such as "short", are too often part of a name."""
_IRREGULAR_DEGREES = {"best": "good", "better": "good", "worst": "bad", "worse": "bad"}
DEGREES = frozenset(
    adjective + ending[adjective.endswith("e") :]
    for adjective in ADJECTIVES
    for ending in ("", "er", "est")
)
"""The adjectives, with their comparatives and superlatives as most are spelt."""


def scale_of(word: str, ending: str) -> AdjectiveScale | None:
    """The scale of a comparative ("er") or a superlative ("est").

    >>> scale_of("heavier", "er"), scale_of("biggest", "est").is_high, scale_of("forest", "est")
    (AdjectiveScale(of='weight', is_high=True), True, None)
    """
    if word in _IRREGULAR_DEGREES and word.endswith("st") == (ending == "est"):
        return ADJECTIVES[_IRREGULAR_DEGREES[word]]
    base = word.removesuffix(ending)
    bases = (base, base + "e", base[:-1], base[:-1] + "y", base[:-1] + "ey") if base != word else ()
    return next((ADJECTIVES[each] for each in bases if each in ADJECTIVES), None)


def singulars(noun: str) -> list[str]:
    """The noun, then what it may be the plural of.

    >>> "university" in singulars("universities"), singulars("people")
    (True, ['people', 'person'])
    """
    endings = (("s", ""), ("es", ""), ("ies", "y")) if not noun.endswith("ss") else ()
    regular = (noun.removesuffix(end) + new for end, new in endings if noun.endswith(end))
    return list(dict.fromkeys([noun, *regular, _IRREGULAR.get(noun, noun)]))


def plural(noun: str) -> str:
    if noun.endswith("y") and noun[-2:-1] not in "aeiou":
        return noun[:-1] + "ies"
    return noun + ("es" if noun.endswith(("s", "x", "ch", "sh")) else "s")


def is_plural(noun: str) -> bool:
    return noun == "everyone" or (len(singulars(noun)) > 1 and not is_participle(noun))


def is_participle(word: str) -> bool:
    return (word.endswith(("ed", "ing")) and len(word) > 4) or word in _IRREGULAR_VERBS


@lru_cache(maxsize=16384)
def stem(word: str) -> str:
    """A stem that a verb shares with its doer.

    >>> stem("taught") == stem("teacher"), stem("advised") == stem("advisor")
    (True, True)
    """
    # A stemmer is cheap to make, and threads cannot share one.
    word = re.sub(r"(?<=\w{4})ee(s?)$", r"e\1", word)
    word = re.sub(r"^(\w\wa)s$", r"\1", word)  # such as "GPAs"
    found: str = Stemmer.Stemmer("english", 0).stemWord(_IRREGULAR.get(word, word))
    return found[:-2] if len(found) > 5 and found.endswith(("er", "or")) else found


@lru_cache(maxsize=1024)
def stems(words: str) -> tuple[str, ...]:
    return tuple(map(stem, words.lower().split()))


def has_synonyms(word_stem: str) -> bool:
    return any(word_stem in group for group in _RELATED_GROUPS)


@lru_cache(maxsize=4096)
def related(word_stem: str) -> frozenset[str]:
    """The stems that can mean the same relation as this one: its kin, and its synonyms.

    >>> stem("departure") in related("depart"), stem("value") in related(stem("valuable"))
    (True, True)
    """
    roots = {word_stem.removesuffix(ending) for ending in _DERIVING}
    kin = {root + ending for root in roots if len(root) > 2 for ending in _DERIVING}
    synonyms = (other for group in _RELATED_GROUPS if word_stem in group for other in group)
    return frozenset([*kin, *synonyms])


@lru_cache(maxsize=4096)
def kindred(noun: str) -> list[str]:
    """The nouns that can mean the same category as this one."""
    return [other for group in _KINDRED_GROUPS if noun in group for other in group]


_DERIVING = ("", "er", "or", "ur", "abl", "ship", "ership", "orship")  # that the stemmer leaves on
_RELATED_GROUPS = [stems(line) for line in _RELATED.splitlines()]
_KINDRED_GROUPS = [line.split() for line in _KINDRED.splitlines()]
