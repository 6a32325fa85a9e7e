"""The words that people put over their columns, and what each may mean. The shape of the table settles which."""

import re
import unicodedata
from functools import lru_cache
from typing import Any

from qapcore.base import units

_LONGEST_HEADER = 60
_ID = r"(?: (?:name|id|no|nr|number|num|code|ref|type|adi|kodu))?"
_WHO = (
    "member|patient|user|client|customer|participant|visitor|athlete|trainee|attendee|student|person|case|visit|"
    "admission|unit|piece|order|job|part|uye|hasta"
)
_STATIONS = (
    "station|work ?station|machine|wo?rk ?(?:cent(?:er|re)|ctr)|exercise|equipment|clinic|department|dept|"
    "facility|device|apparatus|resource|ward|service|article|wc|istasyon|makine|maschine"
)
_SIDES = {"w": "width", "d": "depth", "l": "length"}
_LENGTH_UNIT = "(?: (?:mm|cm|m|in|ft))?"
_TIME_UNIT = "(?:min(?:ute)?s?|minuten|minutos|sec(?:ond)?s?|hours?|hrs?)"
_A_USE = rf"(?:(?:per|a|for|of)(?: a| one| each)? (?:use|usage|turn|go|exercise|scan|exam|appointment|{_WHO})|each)"
_USING = "use|usage|service|cycle|process|processing|treatment|appointment|consultation|exam|scan|session|run"
_PLACES = "location|place|position|slot|bay|spot|site|room|wing|konum|standort"
# Earlier patterns of a role are the better claim to it.
_ROLES = {
    "program": [
        r"(?:training |workout |exercise |sequence |care |patient |clinical |treatment )?(?:program(?:me|m)?|"
        rf"plan|pathway)s?{_ID}",
        rf"(?:part|product|workout|routine|circuit|pr|prog|sku|item|material|urun|parca|produkt|teil)s?{_ID}",
        rf"(?:patient (?:group|type)|(?:product|part) family|family|class|course|job|component|diagnosis|group){_ID}",
        r"(?:route|routing|sequence|path) (?:name|id|no|number|code)|name|id|code",
    ],
    "members": [
        rf"(?:(?:no|nr|number|num|count|n|qty) (?:of )?)?(?:active )?(?:(?:{_WHO})s|people|mitglieder)(?: count| "
        r"number| enrolled)?",
        rf"(?:{_WHO}) (?:count|volume|numbers|quantity|qty|sayisi)",
        r"(?:production |order |sales |forecast )?(?:volume|quantity|qty|demand)|eau|miktar|adet|talep|anzahl|menge",
        r"count|head ?count|attendance|enrol+ments?|enrolled|frequency|amount|trips|throughput|pcs|number|n",
    ],
    "sequence": [
        rf"(?:(?:{_STATIONS}|process|operations?|op|patient|care|program|part|visit) )?(?:sequence|route|routing|"
        r"path)s?",
        rf"(?:order|sequence|list) of (?:{_STATIONS}|operation|step|visit)s|(?:{_STATIONS}) (?:order|list)|rota|"
        r"sira|reihenfolge",
        rf"(?:{_STATIONS})s(?: visited| used)?(?: in order)?|steps|stops|operations|journey|itinerary|(?:process "
        r")?flow|seq|order",
        "pathway|process|circuit",
    ],
    "batch size": [
        r"(?:transfer |transport )?(?:batch|lot|load)(?: size| qty| quantity)|unit load|batch|lot",
        r"(?:pcs|pieces|parts|units|qty) per (?:pallet|container|bin|box|trip|load|batch|lot|move)|move qty",
    ],
    "step": [
        r"(?:step|op|oper|operation|seq|sequence|order|stage|stop|visit) (?:no|nr|number|num|order|seq|sequence|index)",
        r"step|seq|sequence|op|oper|opr|opn|operation|order|stage|stop|position|pos|sira|adim",
        r"no|nr",
    ],
    "station": [
        rf"(?:{_STATIONS})s?(?: id| no| nr| number| code)?",
        rf"(?:{_STATIONS}) (?:name|used|visited)",
    ],
    "activity": [rf"(?:operation|process|activity|stop|step|area|{_PLACES})(?: name)?"],
    "person": [rf"(?:{_WHO}|card|badge|tag|membership|employee|work order){_ID}|mrn", "name|id"],
    "time": [
        r"time ?stamp|date ?time|date and time",
        r"(?:(?:start|check ?in|arrival|scan|visit|entry|event) )?time(?: in)?|(?:started|scanned|arrived|"
        r"checked in|created)(?: at)?",
        r"start|when|arrival|check ?in|saat|zaman|zeit",
    ],
    "date": [r"(?:(?:visit|start|scan) )?date|day|tarih|datum"],
    "from": [rf"from(?: (?:{_STATIONS}|{_PLACES}))?|origin|source|start|von|nereden"],
    "to": [rf"to(?: (?:{_STATIONS}|{_PLACES}))?|destination|dest|target|end|nach|nereye"],
    "trips": [
        r"(?:(?:no|number) of )?(?:trips?|flows?|moves|movements|loads|transfers|journeys|traffic|walks)"
    ],
    "distance": [
        r"(?:walking |travel )?(?:distances?|dist)|length|met(?:er|re)s|feet|mesafe|entfernung"
    ],
    "limit": [r"(?:min|minimum|max|maximum) (?:distance|dist)"],
    "name": [rf"(?:full |long |(?:{_STATIONS}) )?name|description|title|label"],
    "current location": [
        rf"(?:current|present|existing)(?: (?:{_PLACES})s?)?|(?:{_PLACES}) (?:now|today)|now|at"
    ],
    "location": [rf"(?:{_PLACES})s?{_ID}"],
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
    "group": [rf"(?:(?:{_STATIONS}) )?group"],
    "rating": [
        r"(?:closeness |rel |relationship |adjacency )?(?:rating|code|letter)|closeness|relationship|rel"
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
        r"(?:can|may) (?:it |we )?(?:be )?(?:moved?|relocated?)(?: it)?|move?able|relocatable|verschiebbar"
    ],
    "current station": [
        rf"(?:current|present|existing) (?:{_STATIONS}|use)s?|(?:{_STATIONS}) (?:now|today)",
        r"occupant|(?:occupied|used) by",
    ],
    "move cost": [r"(?:move|moving|relocation) costs?|cost (?:to|of) mov(?:e|ing)"],
    "minutes": [
        rf"(?:mean |typical )?(?:min(?:ute)?s|minuten|minutos|dakika|(?:{_TIME_UNIT}|time|duration) {_A_USE})",
        rf"(?:mean |typical )?(?:(?:{_USING}) (?:time|duration|minutes|mins)|duration|dauer)(?: (?:in )?{_TIME_UNIT})?",
        rf"time(?: (?:in )?{_TIME_UNIT})?|seconds|secs|ct",
    ],
    "at once": [rf"(?:(?:(?:{_WHO})s|people) )?(?:at once|at a time)|servers"],
    "price": [
        r"(?:purchase |new |unit |list |buying )?price(?: new| each| per unit| of one more)?"
        r"(?: (?:in )?(?:[a-z]{1,4}|000s?|thousands))?",
        r"(?:purchase|replacement) cost|cost (?:new|to buy|of one more)|(?:neu|kauf)?preis|prix|precio|fiyat|capex",
    ],
    "x": [r"(?:start |corner )?x(?: coord(?:inate)?| pos(?:ition)?)?"],
    "y": [r"(?:start |corner )?y(?: coord(?:inate)?| pos(?:ition)?)?"],
    "floor": [r"floor|level|storey|story"],
    "capacity": [r"capacity|(?:available|usable|max) (?:area|space)"],
    "zone": [r"zone"],
    "rule": [r"rules?|constraint"],
    "other": [rf"other(?: (?:{_STATIONS}))?|where"],
    "setting": [r"settings?|parameter|option|key"],
    "value": [r"value"],
}
_COMPILED = {
    role: [re.compile(pattern) for pattern in patterns] for role, patterns in _ROLES.items()
}
_PERIODS = {
    "daily": "day",
    "weekly": "week",
    "monthly": "month",
    "quarterly": "quarter",
    "yearly": "year",
}
_PERIODS |= {"annual": "year", "yr": "year", "wk": "week"}
_PERIOD = re.compile(
    rf"(?:\bper )?\b({'|'.join(_PERIODS)})\b|(?:\bper |\ba |/ ?)(day|week|month|quarter|year)\b"
)
_FILLER = re.compile(
    r"\b(?:total|avg|average|expected|planned|the|(?:19|20)\d\d|in (?:m|cm|ft|metres|meters|feet))\b|"
    r"(?<=\w) (?:in )?(?:(?:m|ft) ?2|sq ?(?:m|ft)|qm|n?sf|square (?:metres|meters|feet))$"
)
_STEP = f"{_STATIONS}|step|stop|op|operation|stage|visit"
_BEFORE_A_NUMBER = f"(?:(?:{_STEP}|process|ex|seq|sequence|s|adim|schritt) ?(?:no )?)?"
_NUMBERED_STEP = re.compile(rf"{_BEFORE_A_NUMBER}(\d+)(?:st|nd|rd|th)?(?: (?:{_STEP}))?")
_ORDINALS = (
    "first",
    "second",
    "third",
    "fourth",
    "fifth",
    "sixth",
    "seventh",
    "eighth",
    "ninth",
    "tenth",
)
_TOTAL = r"(?:(?:grand|sub|row|column) ?)?(?:totals?|sum|toplam|summe|gesamt|σ|∑)"
_ANY_TOTAL = re.compile(
    r"\b(?:tot|sum|som|all\b|alle\b|overall|ensemble|razem|ogo|acznie|celkem|spolu|ukupno|skupaj|yhteensa|osszes|i alt|"
    r"kokku|viso|kopa|toplam|jumlah|tong|итог|всего|сумм|разом|всього|общо|συνολ|סה|المجموع|รวม)|gesamt|[合总總小][计計]|합계|[σ∑]"
)
_WHAT_IS_TOTALLED = rf"(?: (?:of )?(?:in|out|from|to|trips|flows?|(?:in|out)(?:flow|bound)|volume|demand|(?:{_WHO})s))?"


def plain(text: Any) -> str:
    """Lower-case words without accents or punctuation."""
    letters = unicodedata.normalize("NFKD", str(text).replace("ı", "i").casefold())
    return " ".join(
        re.sub(
            r"[^\w∑]|_", lambda found: "" if unicodedata.combining(found[0]) else " ", letters
        ).split()
    )


@lru_cache(maxsize=16384)
def roles_of(header: Any) -> dict[str, int]:
    """Each role that the header may have, and how weak its claim is."""
    if not isinstance(header, str) or len(header) > _LONGEST_HEADER:
        return {}
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]|ID)", " ", header).lower()
    text = re.sub(r"^[wdl](?= ?\((?:mm|cm|m|in|ft)\)$)", lambda letter: _SIDES[letter[0]], text)
    text = re.sub(r"(?<=.)[(\[].*?[)\]]", " ", _PERIOD.sub(" ", text))
    text = " ".join(_FILLER.sub(" ", plain(text.replace("#", " no "))).split())
    matches = {
        role: [bool(pattern.fullmatch(text)) for pattern in patterns]
        for role, patterns in _COMPILED.items()
    }
    return {role: found.index(True) for role, found in matches.items() if any(found)}


def heads_a_program(header: Any) -> bool:
    """The last of the role's patterns, such as "Name", could head anything."""
    return roles_of(header).get("program") in range(len(_ROLES["program"]) - 1)


def step_number(header: Any) -> int | None:
    """3 for "Step 3", "3rd", "Third station" or 3."""
    text = plain(f"{header:g}" if isinstance(header, float) else header)
    for number, ordinal in enumerate(_ORDINALS, 1):
        text = text.replace(ordinal, str(number))
    return int(found[1]) if (found := _NUMBERED_STEP.fullmatch(text[:40])) else None


def is_total(label: Any, loosely: bool = False) -> bool:
    """Loosely, "Total body" and "Cardio total" count too: for rows that have nothing else to be."""
    if not isinstance(label, str) or len(label) > _LONGEST_HEADER:
        return False
    pattern = (
        rf"(?:.* )?(?:{_TOTAL}|average|mean)(?: .*)?" if loosely else _TOTAL + _WHAT_IS_TOTALLED
    )
    return bool(re.fullmatch(pattern, plain(label)))


def may_be_total(label: str) -> bool:
    """In many languages, and so only beside figures that add up."""
    return bool(_ANY_TOTAL.search(plain(label)))


def period_in(text: str) -> str | None:
    return (
        (_PERIODS.get(found[1]) or found[2])
        if (found := _PERIOD.search(text.lower().replace("_", " ")))
        else None
    )


def unit_in(text: str) -> str | None:
    """The unit in "Distances (m)", "distance in feet" or "Metres"."""
    words = re.findall(r"(?:[(\[] ?(?:in )?|\bin |, |_)([a-z]+) ?(?:[)\]]|$)", text.lower())
    words += re.findall(r"^[a-z]{4,}$", text.lower())
    return next(filter(None, map(units.distance_unit, words)), None)


def area_unit_in(text: str) -> str | None:
    """The side's unit in "Area m2", "80 m²" or "Size (sq ft)"."""
    words = re.sub(r"(?<=\d)(?=[a-z])", " ", plain(text))
    words = re.sub(r"\bn?sf\b", "sq ft", words)
    found = re.search(r"\b(?:(?:sq|square) ?([a-z]+)|([a-z]+) ?2|q(m))\b", words)
    return units.distance_unit(found[1] or found[2] or found[3]) if found else None


def who_in(header: str) -> str | None:
    """Who walks, going by a header such as "Patients" or "Part"."""
    words = plain(header)
    if found := re.search(r"\b(patient|visitor|customer|client|student|user)s?\b", words):
        return found[1] + "s"
    if re.search(r"\b(h?adm|admission)", words):
        return "patients"
    return (
        "parts"
        if re.search(r"\b(?:(part|product|sku|item|component|job)s?\b|work ?order)", words)
        else None
    )
