"""Guessing a code page: the right one is that under which the words are likeliest in some one language.

charset-normalizer's own verdict needs running prose, which a table of a few names is not. So each candidate is charged
for its reading of the bytes beyond ASCII, in nats, using that library's rankings of letters.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from charset_normalizer.constant import FREQUENCIES

SAMPLE_WORDS = 1_000
_WINDOWS, _WINDOW = 400, 16_384
# Bytes below "0", and these separators, are never the second half of a character.
_WORD = re.compile(rb"[^\x00-\x2f:-?]+")
_NUMBER = re.compile(rb"[0-9]{2,}")
_SIGNS = "\xa0–—‘’“”„«»›€£¥°²³×÷·•…№§±µ½¼¾©®™´ºª¿¡→\u200e\u200f　、。・（）：，／－＞～"
# The costs of a character. A sign is no dearer than any letter, or a table full of one sign would pass for a language.
# A borrowed letter is one of a neighbouring language, as in a person's name.
_SIGN, _BORROWED, _FOREIGN, _NONSENSE = 2.0, 7.0, 9.0, 18.0
_MISPLACED = 5.0


class _Latin(NamedTuple):
    """Letters beyond ASCII, the commonest first, and where the language would not put them."""

    letters: str
    misplaced: str = "(?!)"
    rarity: float = 0.0


_WESTERN = (
    _Latin("üäößé", r"\bß"),
    _Latin(
        "éèàêôîçâûùïœë",
        r"è(?![b-df-hj-np-tv-zç])|è[^\Waeiouygq]{1,2}[aoiuy]|\bè|à\w|ù\w|[êïî]\b|ê[aeiou]|ç(?![aou])|œ(?![uid])",
    ),
    _Latin("óíáñéúüºª", r"ñ(?![aeiouáéíóú])|[^\Waeiouáéíóú]ñ"),
    _Latin("ãçáéíóêõúâôàºª", r"õ(?!e)|ã(?![oes]|\b)|(?<![çhmlf])(?<!cr)ã\b|ç(?![aouãõáóúô])"),
    _Latin("àèùòìé", r"[àìòùè]\w"),
    _Latin("äöåé"),
    _Latin("øåæé", r"æ\b", 0.5),
    _Latin("ëéïèöü", r"\b[ëï]|è\w*[aoiu]", 1),
    _Latin("óàéèíçòúïü", r"è[aeoukbví]|èn[aeiouíé]", 1.2),
    _Latin("äõüöšž", r"õ\w?\b", 0.8),
    _Latin("ðáíóþæöúéý", r"\bð|þ\b", 4),
)
_CENTRAL = (
    _Latin("łąęóżśćńź", r"\b[ąęń]|[ńćśź][aeiouy]|[^\Wdaeiouyąęó]ź|ź[^\Wćdlnrwmbc]"),
    _Latin("íáéřěčýžšůúňťďó", r"\b[ěů]|[aeiou]ě|ř[^\Waeiíáéěoucčks]"),
    _Latin("áíýčéžúšľťóňôäďĺŕ", rarity=0.5),
    _Latin("áéóöőíüúű", rarity=0.5),
    _Latin("ăţşîâ", r"ă[aeo]", 1),
    _Latin("čšžćđ", rarity=0.5),
)
_BALTIC = (_Latin("ėšųžįąūčę", rarity=1), _Latin("āēīšūņļžķčģ", rarity=1))
_TURKISH = (_Latin("ıüşİçğöâîû", r"\bğ|[^\Waeıioöuüâ]ğ|[aeıioöuü]ı|ı[aeiou]|(?<![klgh])â|[îû]\w"),)
_CYRILLIC = {"Russian": "шюэщфёъ", "Ukrainian": "жшюєщфґ", "Bulgarian": "шфюь", "Serbian": "чћхжњљђфџѓќѕ"}
# Each code page, with what its rarity costs, and its languages. Ties go to the earlier.
_LATIN_PAGES = {
    "cp1252": (0, _WESTERN),
    "cp1254": (1, _TURKISH),
    "cp1250": (1, _CENTRAL),
    "cp1257": (3.5, _BALTIC),
    "iso8859-2": (4, _CENTRAL),
    "cp850": (5, _WESTERN),
    "mac-roman": (5, _WESTERN),
    "cp852": (6, _CENTRAL),
}
# Languages, each with the letters that charset-normalizer's ranking leaves out.
_ALPHABET_PAGES = {
    "cp1251": (1, _CYRILLIC),
    "koi8-r": (4, {"Russian": _CYRILLIC["Russian"]}),
    "cp866": (4, {"Russian": _CYRILLIC["Russian"]}),
    "cp1253": (3, {"Greek": "φβώξζψϊϋΐ"}),
    "cp1255": (3, {"Hebrew": "ףץ־״׳"}),
    "cp1256": (3, {"Arabic": "ضزغذثئآءظؤ،", "Farsi": "يكچضغذظثژئ،"}),
    "cp874": (4, {"Thai": "ัิีึืุู่้๊๋็์ำไโถซผญธศษณภฟฝฉฮฐฤฏฎฑฒฬฆๆฯ"}),
}
# Letters that only end a word, never end one, or never begin one; and Cyrillic that cannot be pronounced.
_MISSPELT = r"[ςםןךףץة]\w|\w[σמנכ]\b|\b[ыьъ]|[бвгджзклмнпрстфхцчшщ]й|[бвгджзклмнпфхцчшщ]{3}|[аеиоу]{3}|[аеиоуя][ыь]"
# Many of these are letters in another code page.
_MISPLACED_SIGNS = r"(?<=[^\W\dmtn])³|(?<=[^\W\d])[£¥¼½¾¿¡№§±]|[¿¡µ](?![A-Z¿¡]|[mgls]\b)|[‘’„…•°][‘’„…•°\xa0]"
# The language, and the codec and range of codes in which a national standard lists its everyday characters.
_WIDE_PAGES = {
    "cp932": (2, "Japanese", "euc-jp", b"\xb0\xa1", b"\xcf\xd3"),
    "gb18030": (2, "Chinese", "gb2312", b"\xb0\xa1", b"\xd7\xf9"),
    "cp949": (2, "Korean", "euc-kr", b"\xb0\xa1", b"\xc8\xfe"),
    "big5": (3, "Chinese", "big5", b"\xa4\x40", b"\xc6\x7e"),
    "euc-jp": (4, "Japanese", "euc-jp", b"\xb0\xa1", b"\xcf\xd3"),
}
# Most Korean syllables end in a vowel or in one of these seven consonants, by their numbers in Unicode.
_USUAL_FINALS = (0, 1, 4, 8, 16, 17, 19, 21)


def guess_code_page(data: bytes) -> str:
    sample = b" ".join(_sample(data))
    costs = {}
    for codec, (rarity, languages) in _LATIN_PAGES.items():
        costs[codec] = rarity + _latin_cost(sample.decode(codec, "replace"), languages)
    for codec, (rarity, alphabets) in _ALPHABET_PAGES.items():
        costs[codec] = rarity + _alphabet_cost(sample.decode(codec, "replace"), alphabets)
    for codec, (rarity, *_) in _WIDE_PAGES.items():
        costs[codec] = rarity + _wide_cost(sample.decode(codec, "replace"), codec)
    return min(costs, key=costs.__getitem__)


def _sample(data: bytes) -> list[bytes]:
    """Different words with bytes beyond ASCII, from all through the file. A name said again is no new evidence."""
    words: dict[bytes, None] = {}
    for window in _windows(data):
        words |= dict.fromkeys(word[:200] for word in _WORD.findall(_NUMBER.sub(b"1", window)) if not word.isascii())
        if len(words) >= SAMPLE_WORDS:
            break
    return list(words)[:SAMPLE_WORDS]


def _windows(data: bytes) -> Iterator[bytes]:
    """Of each stretch of the file, the first lines that are not all ASCII."""
    stretch = max(_WINDOW, len(data) // _WINDOWS)
    for start in range(0, len(data), stretch):
        for at in range(start, min(start + stretch, len(data)), _WINDOW):
            if not data[at : at + _WINDOW].isascii():
                line_start = data.rfind(b"\n", max(0, at - _WINDOW), at) + 1 or at
                line_end = data.find(b"\n", at + _WINDOW, at + 2 * _WINDOW)
                yield data[line_start : max(line_end, at + _WINDOW)]
                break


def _count(pattern: str, text: str) -> int:
    return len(re.findall(pattern, text))


def _beyond_ascii(text: str) -> Counter[str]:
    return Counter(re.sub("[\x00-\x7f]", "", text))


def _stray_cost(character: str) -> float:
    if character in _SIGNS:
        return _SIGN
    return _FOREIGN if character.isalpha() or unicodedata.category(character) == "Mn" else _NONSENSE


def _letters_cost(counts: Counter[str], costs: dict[str, float]) -> float:
    return sum(count * (costs.get(letter) or _stray_cost(letter)) for letter, count in counts.items())


@cache
def _ranked(letters: str, commonest: float, step: float) -> dict[str, float]:
    """Each letter's cost, which grows with its rank."""
    ranks = {letter: commonest + step * rank for rank, letter in enumerate(dict.fromkeys(letters))}
    return {letter.upper(): cost + 0.3 for letter, cost in ranks.items()} | ranks


def _spelling_cost(text: str) -> float:
    """In any alphabet, a capital does not follow a small letter, and a sign does not stand inside a word."""
    kinds = text.translate({ord(character): _kind(character) for character in set(text)})
    out_of_order = _count("[ax]X|xA|[AX][AX]x|[AX]X(?=[ax])|[axAX][!q][axAX]|![ax]", kinds)
    return _MISPLACED * (_count(_MISPLACED_SIGNS, text) + out_of_order)


def _kind(character: str) -> str:
    """a and A for ASCII letters, x and X for others, q for a quotation mark, ! for a sign that no letter follows."""
    if character.isascii():
        return "A" if character.isupper() else "a" if character.islower() else " "
    if character in "“”„«»¿¡":
        return "q"
    if character in "\xa0–—‘’´·•×µß" or unicodedata.category(character) == "Mn":
        return " "
    return "!" if character in "ºª" or not character.isalpha() else "X" if character.isupper() else "x"


def _latin_cost(text: str, languages: tuple[_Latin, ...]) -> float:
    counts, small = _beyond_ascii(text), text.replace("İ", "i").lower()
    # Accents are sprinkled among plain letters.
    crowded = _count(r"[^\x00-\x7f](?=[^\x00-\x7f]{2})", text) + _count(r"\b[^\W\x00-\x7f]{2,}\b", text)
    crowded += _count(r"[0-9][^\W\x00-\x7fºª²³µ¼½¾][0-9]", text)
    borrowed = dict.fromkeys(_ranked("".join(language.letters for language in languages), 0, 0), _BORROWED)
    return (_spelling_cost(text) + 3 * crowded) + min(
        language.rarity
        + _letters_cost(counts, borrowed | _ranked(language.letters, 2.0, 0.15))
        + _MISPLACED * _count(language.misplaced, small)
        for language in languages
    )


def _out_of_company(text: str) -> int:
    """Letters of another script that touch Latin ones, or that stand alone."""
    other = r"[^\W\x00-\x7f]"
    return _count(f"[A-Za-z](?={other})", text) + _count(f"{other}(?=[A-Za-z])|(?<!{other}){other}(?!{other})", text)


def _alphabet_cost(text: str, alphabets: dict[str, str]) -> float:
    counts = _beyond_ascii(text)
    misplaced = _out_of_company(text) + _count(_MISSPELT, text.lower())
    ranks = (_ranked("".join(FREQUENCIES[language]) + rest, 2.2, 0.09) for language, rest in alphabets.items())
    return _spelling_cost(text) + _MISPLACED * misplaced + min(_letters_cost(counts, own) for own in ranks)


def _wide_cost(text: str, codec: str) -> float:
    letters = sum(count * _character_cost(character, codec) for character, count in _beyond_ascii(text).items())
    return letters + 3 * _out_of_company(text)


def _character_cost(character: str, codec: str) -> float:
    _, language, standard, first, last = _WIDE_PAGES[codec]
    if language == "Japanese" and "ぁ" <= character <= "ー":
        return 4.5
    if language == "Japanese" and "ｦ" <= character <= "ﾟ":
        return 4.6
    if character in FREQUENCIES[language]:
        return 5.0
    if first <= character.encode(standard, "ignore") <= last:
        if language == "Korean":
            return 6.3 if (ord(character) - ord("가")) % 28 in _USUAL_FINALS else 10.0
        return 7.2
    if character in _SIGNS or "！" <= character <= "～":
        return 5.5
    return 13.0 if character.isalpha() else _NONSENSE
