"""The words that people put over their columns, and the roles that each header may name.

A header may name several roles. The shape of the table settles which one is meant.
"""

import re
import unicodedata
from functools import lru_cache
from typing import Any

from qapcore.base import units

_MAX_HEADER_LENGTH = 60
_MAX_STEP_HEADER_LENGTH = 40
# The sides that a single letter stands for in a header such as "W (mm)".
_SIDE_LETTERS = {"w": "width", "d": "depth", "l": "length"}

# Parts of patterns, which match a header's words as `plain_words` writes them.
_ID = r"(?: (?:name|id|no|nr|number|num|code|ref|type|adi|kodu))?"
_MEMBER = (
    "member|patient|user|client|customer|participant|visitor|athlete|trainee|attendee|student|"
    "person|case|visit|admission|unit|piece|order|job|part|uye|hasta"
)
_STATION = (
    "station|work ?station|machine|wo?rk ?(?:cent(?:er|re)|ctr)|exercise|equipment|clinic|"
    "department|dept|facility|device|apparatus|resource|ward|service|article|wc|istasyon|makine|"
    "maschine"
)
_LENGTH_UNIT = "(?: (?:mm|cm|m|in|ft))?"
_TIME_UNIT = "(?:min(?:ute)?s?|minuten|minutos|sec(?:ond)?s?|hours?|hrs?)"
_PER_USE = (
    "(?:(?:per|a|for|of)(?: a| one| each)? "
    f"(?:use|usage|turn|go|exercise|scan|exam|appointment|{_MEMBER})|each)"
)
_USE = (
    "use|usage|service|cycle|process|processing|treatment|appointment|consultation|exam|scan|"
    "session|run"
)
_PLACE = "location|place|position|slot|bay|spot|site|room|wing|konum|standort"

# For each role, the patterns of the whole headers that claim it. A pattern's index is the rank of
# the claim, and a lower rank is a stronger claim. Recognisers test for particular ranks, so the
# order matters.
_ROLE_PATTERNS = {
    "program": [
        (
            r"(?:training |workout |exercise |sequence |care |patient |clinical |treatment )?"
            rf"(?:program(?:me|m)?|plan|pathway)s?{_ID}"
        ),
        (
            r"(?:part|product|workout|routine|circuit|pr|prog|sku|item|material|urun|parca|"
            rf"produkt|teil)s?{_ID}"
        ),
        (
            r"(?:patient (?:group|type)|(?:product|part) family|family|class|course|job|component|"
            rf"diagnosis|group){_ID}"
        ),
        r"(?:route|routing|sequence|path) (?:name|id|no|number|code)|name|id|code",
    ],
    "members": [
        (
            r"(?:(?:no|nr|number|num|count|n|qty) (?:of )?)?(?:active )?"
            rf"(?:(?:{_MEMBER})s|people|mitglieder)(?: count| number| enrolled)?"
        ),
        rf"(?:{_MEMBER}) (?:count|volume|numbers|quantity|qty|sayisi)",
        (
            r"(?:production |order |sales |forecast )?(?:volume|quantity|qty|demand)|eau|miktar|"
            r"adet|talep|anzahl|menge"
        ),
        (
            r"count|head ?count|attendance|enrol+ments?|enrolled|frequency|amount|trips|"
            r"throughput|pcs|number|n"
        ),
    ],
    "sequence": [
        (
            rf"(?:(?:{_STATION}|process|operations?|op|patient|care|program|part|visit) )?"
            r"(?:sequence|route|routing|path)s?"
        ),
        (
            rf"(?:order|sequence|list) of (?:{_STATION}|operation|step|visit)s|(?:{_STATION}) "
            r"(?:order|list)|rota|sira|reihenfolge"
        ),
        (
            rf"(?:{_STATION})s(?: visited| used)?(?: in order)?|steps|stops|operations|journey|"
            r"itinerary|(?:process )?flow|seq|order"
        ),
        "pathway|process|circuit",
    ],
    "batch size": [
        r"(?:transfer |transport )?(?:batch|lot|load)(?: size| qty| quantity)|unit load|batch|lot",
        (
            r"(?:pcs|pieces|parts|units|qty) per "
            r"(?:pallet|container|bin|box|trip|load|batch|lot|move)|move qty"
        ),
    ],
    "step": [
        (
            r"(?:step|op|oper|operation|seq|sequence|order|stage|stop|visit) "
            r"(?:no|nr|number|num|order|seq|sequence|index)"
        ),
        r"step|seq|sequence|op|oper|opr|opn|operation|order|stage|stop|position|pos|sira|adim",
        r"no|nr",
    ],
    "station": [
        rf"(?:{_STATION})s?(?: id| no| nr| number| code)?",
        rf"(?:{_STATION}) (?:name|used|visited)",
    ],
    "activity": [rf"(?:operation|process|activity|stop|step|area|{_PLACE})(?: name)?"],
    "person": [rf"(?:{_MEMBER}|card|badge|tag|membership|employee|work order){_ID}|mrn", "name|id"],
    "time": [
        r"time ?stamp|date ?time|date and time",
        (
            r"(?:(?:start|check ?in|arrival|scan|visit|entry|event) )?time(?: in)?|"
            r"(?:started|scanned|arrived|checked in|created)(?: at)?"
        ),
        r"start|when|arrival|check ?in|saat|zaman|zeit",
    ],
    "date": [r"(?:(?:visit|start|scan) )?date|day|tarih|datum"],
    "from": [rf"from(?: (?:{_STATION}|{_PLACE}))?|origin|source|start|von|nereden"],
    "to": [rf"to(?: (?:{_STATION}|{_PLACE}))?|destination|dest|target|end|nach|nereye"],
    "trips": [
        (
            r"(?:(?:no|number) of )?(?:trips?|flows?|moves|movements|loads|transfers|journeys|"
            r"traffic|walks)"
        ),
    ],
    "distance": [
        r"(?:walking |travel )?(?:distances?|dist)|length|met(?:er|re)s|feet|mesafe|entfernung"
    ],
    "limit": [r"(?:min|minimum|max|maximum) (?:distance|dist)"],
    "name": [rf"(?:full |long |(?:{_STATION}) )?name|description|title|label"],
    "current location": [
        rf"(?:current|present|existing)(?: (?:{_PLACE})s?)?|(?:{_PLACE}) (?:now|today)|now|at"
    ],
    "location": [rf"(?:{_PLACE})s?{_ID}"],
    "area": [
        r"(?:required |floor |room |net )?(?:area|size|space|footprint)(?: needed| required)?",
        r"flache|superficie|surface|n?sf|sq ?(?:m|ft)|m2",
    ],
    "width": [rf"(?:width|breite|largeur|ancho|genislik){_LENGTH_UNIT}"],
    "depth": [
        rf"(?:depth|tiefe|profondeur|fondo|derinlik){_LENGTH_UNIT}",
        rf"length{_LENGTH_UNIT}",
    ],
    "length": [rf"(?:row )?length{_LENGTH_UNIT}"],
    "clearance": [rf"(?:side |safety |min |minimum )?(?:clearance|spacing|gap){_LENGTH_UNIT}"],
    "group": [rf"(?:(?:{_STATION}) )?group"],
    "rating": [
        (
            r"(?:closeness |rel |relationship |adjacency )?(?:rating|code|letter)|closeness|"
            r"relationship|rel"
        ),
    ],
    "max aspect": [
        r"(?:max |maximum )?(?:aspect|aspect ratio|side ratio)(?: limit| max)?|max(?:imum)? ratio"
    ],
    "min side": [rf"(?:min|minimum|shortest) (?:side|side length|width|dimension){_LENGTH_UNIT}"],
    "position": [
        rf"(?:position(?: (?:in|along) row)?|offset|distance from (?:start|corner)){_LENGTH_UNIT}"
    ],
    "row": [r"(?:current )?row(?: name| now)?"],
    "faces": [r"faces|facing"],
    "count": [r"count|copies|quantity|qty|units|number|how many"],
    "uses": [r"uses?|usage"],
    "fixed": [r"fixed|pinned|locked|immovable|can ?(?:no)?t (?:be )?moved?|must stay"],
    "movable": [
        (
            r"(?:can|may) (?:it |we )?(?:be )?(?:moved?|relocated?)(?: it)?|move?able|relocatable|"
            r"verschiebbar"
        ),
    ],
    "current station": [
        rf"(?:current|present|existing) (?:{_STATION}|use)s?|(?:{_STATION}) (?:now|today)",
        r"occupant|(?:occupied|used) by",
    ],
    "move cost": [r"(?:move|moving|relocation) costs?|cost (?:to|of) mov(?:e|ing)"],
    "minutes": [
        (
            r"(?:mean |typical )?(?:min(?:ute)?s|minuten|minutos|dakika|"
            rf"(?:{_TIME_UNIT}|time|duration) {_PER_USE})"
        ),
        (
            rf"(?:mean |typical )?(?:(?:{_USE}) (?:time|duration|minutes|mins)|duration|dauer)"
            rf"(?: (?:in )?{_TIME_UNIT})?"
        ),
        rf"time(?: (?:in )?{_TIME_UNIT})?|seconds|secs|ct",
    ],
    "at once": [rf"(?:(?:(?:{_MEMBER})s|people) )?(?:at once|at a time)|servers"],
    "price": [
        (
            r"(?:purchase |new |unit |list |buying )?price(?: new| each| per unit| of one more)?"
            r"(?: (?:in )?(?:[a-z]{1,4}|000s?|thousands))?"
        ),
        (
            r"(?:purchase|replacement) cost|cost (?:new|to buy|of one more)|(?:neu|kauf)?preis|"
            r"prix|precio|fiyat|capex"
        ),
    ],
    "x": [r"(?:start |corner )?x(?: coord(?:inate)?| pos(?:ition)?)?"],
    "y": [r"(?:start |corner )?y(?: coord(?:inate)?| pos(?:ition)?)?"],
    "floor": [r"floor|level|storey|story"],
    "capacity": [r"capacity|(?:available|usable|max) (?:area|space)"],
    "zone": [r"zone"],
    "rule": [r"rules?|constraint"],
    "other": [rf"other(?: (?:{_STATION}))?|where"],
    "setting": [r"settings?|parameter|option|key"],
    "value": [r"value"],
}
_COMPILED_ROLE_PATTERNS = {
    role: [re.compile(pattern) for pattern in patterns] for role, patterns in _ROLE_PATTERNS.items()
}

_PERIOD_OF_WORD = {
    "daily": "day",
    "weekly": "week",
    "monthly": "month",
    "quarterly": "quarter",
    "yearly": "year",
    "annual": "year",
    "yr": "year",
    "wk": "week",
}
# The first group is a word such as "weekly", and the second the period in "per week" or "/week".
_PERIOD = re.compile(
    rf"(?:\bper )?\b({'|'.join(_PERIOD_OF_WORD)})\b|"
    r"(?:\bper |\ba |/ ?)(day|week|month|quarter|year)\b"
)
# Words, years and units that do not change a header's role.
_FILLER = re.compile(
    r"\b(?:total|avg|average|expected|planned|the|(?:19|20)\d\d|"
    r"in (?:m|cm|ft|metres|meters|feet))\b|"
    r"(?<=\w) (?:in )?(?:(?:m|ft) ?2|sq ?(?:m|ft)|qm|n?sf|square (?:metres|meters|feet))$"
)

_STEP = f"{_STATION}|step|stop|op|operation|stage|visit"
_STEP_PREFIX = f"(?:(?:{_STEP}|process|ex|seq|sequence|s|adim|schritt) ?(?:no )?)?"
_NUMBERED_STEP = re.compile(rf"{_STEP_PREFIX}(\d+)(?:st|nd|rd|th)?(?: (?:{_STEP}))?")
_ORDINALS = (
    "first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth",
)  # fmt: skip

_TOTAL = r"(?:(?:grand|sub|row|column) ?)?(?:totals?|sum|toplam|summe|gesamt|σ|∑)"
_WHAT_IS_TOTALLED = (
    r"(?: (?:of )?(?:in|out|from|to|trips|flows?|(?:in|out)(?:flow|bound)|volume|demand|"
    rf"(?:{_MEMBER})s))?"
)
# How a word for a total begins, in many languages.
_TOTAL_STEM = re.compile(
    r"\b(?:tot|sum|som|all\b|alle\b|overall|ensemble|razem|ogo|acznie|celkem|spolu|"
    r"ukupno|skupaj|yhteensa|osszes|i alt|kokku|viso|kopa|toplam|jumlah|tong|"
    r"итог|всего|сумм|разом|всього|общо|συνολ|"
    r"סה|المجموع|รวม)|"
    r"gesamt|[合总總小][计計]|합계|[σ∑]"
)


def plain_words(text: Any) -> str:
    """Return the text as lower-case words, without accents or punctuation."""

    def replacement(match: re.Match[str]) -> str:
        is_accent = unicodedata.combining(match[0])
        return "" if is_accent else " "

    decomposed = unicodedata.normalize("NFKD", str(text).replace("ı", "i").casefold())
    return " ".join(re.sub(r"[^\w∑]|_", replacement, decomposed).split())


def _essential_words(header: str) -> str:
    """Return the header as plain words, without periods, remarks in brackets, units or fillers."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]|ID)", " ", header).lower()
    text = re.sub(r"^[wdl](?= ?\((?:mm|cm|m|in|ft)\)$)", lambda side: _SIDE_LETTERS[side[0]], text)
    text = _PERIOD.sub(" ", text)
    text = re.sub(r"(?<=.)[(\[].*?[)\]]", " ", text)
    text = plain_words(text.replace("#", " no "))
    return " ".join(_FILLER.sub(" ", text).split())


@lru_cache(maxsize=16384)
def roles_of(header: Any) -> dict[str, int]:
    """Return each role that the header may name, with the rank of its claim. 0 is the strongest.

    A header that is very long, or is not text, claims no role.
    """
    if not isinstance(header, str) or len(header) > _MAX_HEADER_LENGTH:
        return {}
    words = _essential_words(header)
    claims = {}
    for role, patterns in _COMPILED_ROLE_PATTERNS.items():
        for rank, pattern in enumerate(patterns):
            if pattern.fullmatch(words):
                claims[role] = rank
                break
    return claims


def heads_a_program(header: Any) -> bool:
    """Say whether the header clearly stands over programs' names, as "Pathway" or "Part" does.

    The weakest claim does not count, since a header such as "Name" could stand over anything.
    """
    weakest_rank = len(_ROLE_PATTERNS["program"]) - 1
    return roles_of(header).get("program", weakest_rank) < weakest_rank


def step_number(header: Any) -> int | None:
    """Return the step that a header numbers: 3 for "Step 3", "3rd", "Third station" or 3.

    None means that the header is not a numbered step.
    """
    text = plain_words(f"{header:g}" if isinstance(header, float) else header)
    for number, ordinal in enumerate(_ORDINALS, 1):
        text = text.replace(ordinal, str(number))
    match = _NUMBERED_STEP.fullmatch(text[:_MAX_STEP_HEADER_LENGTH])
    return int(match[1]) if match else None


def is_total(label: Any, loosely: bool = False) -> bool:
    """Say whether the label names a total, as "Grand total" and "Sum of trips" do.

    With `loosely`, any label with a word for a total or an average counts, even "Total body".
    That is for rows that could be nothing else.
    """
    if not isinstance(label, str) or len(label) > _MAX_HEADER_LENGTH:
        return False
    if loosely:
        return bool(re.fullmatch(rf"(?:.* )?(?:{_TOTAL}|average|mean)(?: .*)?", plain_words(label)))
    return bool(re.fullmatch(_TOTAL + _WHAT_IS_TOTALLED, plain_words(label)))


def may_be_total(label: str) -> bool:
    """Say whether a word of the label begins like a word for a total, in any of many languages.

    Many other words do too, so this is evidence only beside figures that add up.
    """
    return bool(_TOTAL_STEM.search(plain_words(label)))


def period_in(text: str) -> str | None:
    """Return the period that an English text states: "week" for "Weekly" or "Trips per week".

    None means that the text states no period.
    """
    match = _PERIOD.search(text.lower().replace("_", " "))
    if not match:
        return None
    word, period = match.groups()
    return _PERIOD_OF_WORD[word] if word else period


def unit_in(text: str) -> str | None:
    """Return the unit of length in a text such as "Distances (m)" or "Metres", or None."""
    lowered = text.lower()
    words = re.findall(r"(?:[(\[] ?(?:in )?|\bin |, |_)([a-z]+) ?(?:[)\]]|$)", lowered)
    words += re.findall(r"^[a-z]{4,}$", lowered)
    for word in words:
        unit = units.distance_unit(word)
        if unit:
            return unit
    return None


def area_unit_in(text: str) -> str | None:
    """Return the unit of length that is squared in "Area m2", "80 m²" or "Size (sq ft)".

    None means that the text has no unit of area.
    """
    words = re.sub(r"(?<=\d)(?=[a-z])", " ", plain_words(text))
    words = re.sub(r"\bn?sf\b", "sq ft", words)
    match = re.search(r"\b(?:(?:sq|square) ?([a-z]+)|([a-z]+) ?2|q(m))\b", words)
    return units.distance_unit(match[1] or match[2] or match[3]) if match else None


def travellers_in(header: str) -> str | None:
    """Return the plural noun for who travels, going by a header such as "Patient ID" or "SKU".

    None means that the header does not say.
    """
    words = plain_words(header)
    match = re.search(r"\b(patient|visitor|customer|client|student|user)s?\b", words)
    if match:
        return match[1] + "s"
    if re.search(r"\b(h?adm|admission)", words):
        return "patients"
    if re.search(r"\b(?:(part|product|sku|item|component|job)s?\b|work ?order)", words):
        return "parts"
    return None
