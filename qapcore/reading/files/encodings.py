"""From bytes to text."""

import codecs
import re
from collections import Counter

from qapcore.errors import InputError
from qapcore.reading.files.grid import Source
from qapcore.reading.findings import Findings

ENCODINGS = {
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "cp1252": "Windows Western",
    "cp1254": "Windows Turkish",
    "cp1250": "Windows Central European",
}
# The right code page is the one that gives the letters of a single language. Ties go to the earlier.
_ALPHABETS = {
    "cp1252": ("äöüß", "àâæçéèêëîïôœùûü", "áéíñóúü¿¡ºª", "áàâãçéêíóôõúºª", "àèéìòù", "åäöæøé"),
    "cp1254": ("çğıİöşüâîû",),
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "ăâîşţ", "čćđšž"),
}
_PUNCTUATION = "\xa0–—‘’“”„«»›€£°²³×·•…"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (b"\xff\xfe", "utf-16"),
    (b"\xfe\xff", "utf-16"),
)


def decode(source: Source, encoding: str | None, findings: Findings) -> tuple[str, str]:
    data = source.data
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    unmarked_wide = "utf-16-le" if odd >= even else "utf-16-be"
    codec = encoding or marked or ("utf-16" if max(even, odd) > len(data[:2000]) / 8 else "utf-8")
    try:
        return data.decode(unmarked_wide if codec == "utf-16" and not marked else codec), codec
    except LookupError:
        raise InputError(f'There is no encoding "{encoding}". Choose from {", ".join(ENCODINGS)}.') from None
    except UnicodeDecodeError as error:
        # Valid sequences of several bytes do not come about by chance.
        partly_utf8 = len(data[: error.start].decode("utf-8", "replace")) < error.start - 2
        if encoding or codec != "utf-8" or partly_utf8 or data.startswith(codecs.BOM_UTF8):
            line = data.count(b"\n", 0, error.start) + 1
            raise InputError(
                f"{source.name}, row {line}: this is not {ENCODINGS.get(codec, codec)} text. The file may be cut "
                "short, or mix two encodings."
            ) from None
    high = Counter(data.translate(None, bytes(range(128))))

    in_words = Counter(b"".join(re.findall(rb"[\x80-\xff](?=[a-z])", data)))

    def fit(codec: str) -> int:
        letters = {bytes([byte]).decode(codec, "replace"): count for byte, count in high.items()}
        # Polish letters are Western signs, and a sign does not stand inside a word.
        for sign in letters.keys() & set("£³¿¡ºª"):
            letters[sign] -= in_words[sign.encode(codec)[0]]
        known = (alphabet + alphabet.upper() + _PUNCTUATION for alphabet in _ALPHABETS[codec])
        return max(sum(count for letter, count in letters.items() if letter in alphabet) for alphabet in known)

    codec = max(_ALPHABETS, key=fit)
    findings.warn(
        source.name,
        f"the encoding is not stated, and {ENCODINGS[codec]} ({codec}) was guessed. If letters look wrong, "
        "choose another.",
    )
    return data.decode(codec, "replace"), codec
