"""From bytes to text."""

import codecs

import numpy as np

from qapcore.base import limits
from qapcore.errors import InputError
from qapcore.reading.files.grid import Source
from qapcore.reading.findings import Findings

_LONGEST_CHARACTER = 4
ENCODINGS = {
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "cp1252": "Windows Western",
    "cp1254": "Windows Turkish",
    "cp1250": "Windows Central European",
    "cp1257": "Windows Baltic",
    "cp1251": "Windows Cyrillic",
    "cp1253": "Windows Greek",
    "cp1255": "Windows Hebrew",
    "cp1256": "Windows Arabic",
    "cp874": "Windows Thai",
    "cp932": "Japanese Shift JIS",
    "euc-jp": "Japanese EUC",
    "gb18030": "Simplified Chinese",
    "big5": "Traditional Chinese",
    "cp949": "Korean",
    "iso8859-2": "ISO Central European",
    "koi8-r": "KOI8 Cyrillic",
    "cp850": "DOS Western",
    "cp852": "DOS Central European",
    "cp866": "DOS Cyrillic",
    "mac-roman": "Mac Western",
}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
# A page that names the first is written in the second, which holds more.
_SUPERSETS = {"iso8859-1": "cp1252", "iso8859-9": "cp1254", "shift_jis": "cp932", "euc_kr": "cp949"}
_SUPERSETS |= {"gb2312": "gb18030", "gbk": "gb18030"}
# Small enough to stay in the processor's cache.
_PIECE = 64 * 1024


class EncodingError(InputError):
    """The text might be read in another encoding."""


def decode(source: Source, encoding: str | None, findings: Findings) -> tuple[str, str]:
    """The text, and its codec as ENCODINGS names it."""
    codec = codec_of(source, encoding, findings)
    text = source.data.decode(codec, "replace").removeprefix("\ufeff")
    return text, encoding or label_of(codec)


def label_of(codec: str) -> str:
    return codec.removesuffix("-le").removesuffix("-be")


def codec_of(source: Source, encoding: str | None, findings: Findings) -> str:
    """The codec, with its byte order. It leaves a byte order mark in the text.

    All of the data is valid in it, unless it is a guess, which is warned of: decode with errors="replace".
    """
    data = source.data
    codec = _chosen(encoding, data) if encoding else unicode_form(data)
    if (fault := _first_fault(data, codec)) is None:
        return codec
    if encoding or codec != "utf-8" or data.startswith(codecs.BOM_UTF8) or _partly_utf8(data, fault):
        line, label = data.count(b"\n", 0, fault) + 1, encoding or label_of(codec)
        fault_text = f"{source.name}, row {line}: this is not {ENCODINGS.get(label, label)} text."
        raise EncodingError(f"{fault_text} The file may be cut short, or mix two encodings.")
    from qapcore.reading.files.code_pages import guess_code_page

    codec = guess_code_page(data)
    advice = "If letters look wrong, choose another, which on the command line is --encoding."
    findings.warn(source.name, f"the encoding is not stated, and {ENCODINGS[codec]} ({codec}) was guessed. {advice}")
    return codec


def unicode_form(data: bytes) -> str:
    """Which form of Unicode the data is in, if it is in any: by its mark, or by the zeros of wide characters."""
    if marked := next((codec for mark, codec in _MARKS.items() if data.startswith(mark)), None):
        return marked
    wide = max(data[:2000:2].count(0), data[1:2000:2].count(0)) > len(data[:2000]) / 8
    return f"utf-16-{_byte_order(data)}" if wide else "utf-8"


def heeded(charset: str | None, data: bytes) -> str | None:
    """The codec that a page states, unless its bytes say otherwise: exports often state one and write another."""
    if not charset or data.startswith(tuple(_MARKS)) or _first_fault(data, unicode_form(data)) is None:
        return None
    try:
        codec = codecs.lookup(charset.lower().replace("windows-31j", "cp932").removeprefix("x-")).name
        codec = _SUPERSETS.get(codec, codec)
        return codec if b"<table>".decode(codec) == "<table>" and _first_fault(data, codec) is None else None
    except (LookupError, ValueError):
        return None


def _byte_order(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "le" if data.startswith(codecs.BOM_UTF16_LE) else "be"
    return "le" if data[1:2000:2].count(0) >= data[:2000:2].count(0) else "be"


def _chosen(encoding: str, data: bytes) -> str:
    try:
        b" ".decode(encoding, "replace")
    except (LookupError, ValueError):
        raise InputError(f'There is no encoding "{encoding}". Choose from {", ".join(ENCODINGS)}.') from None
    name = codecs.lookup(encoding).name
    if name == "utf-32":
        return "utf-32-be" if data.startswith(codecs.BOM_UTF32_BE) else "utf-32-le"
    return f"utf-16-{_byte_order(data)}" if name == "utf-16" else "utf-8" if name.startswith("utf-8") else encoding


def _first_fault(data: bytes, codec: str) -> int | None:
    """Where the data stops being valid, found piece by piece so that no text is kept."""
    if codec == "utf-8" and data.isascii():
        return None
    decoder = codecs.getincrementaldecoder(codec)()
    for start in range(0, len(data), _PIECE):
        end = min(start + _PIECE, len(data))
        try:
            decoder.decode(data[start:end], end == len(data))
        except UnicodeError as error:
            return end - len(error.object) + error.start if isinstance(error, UnicodeDecodeError) else start
    return None


def _partly_utf8(data: bytes, fault: int) -> bool:
    """Whole words of valid sequences do not come about by chance, though the start of one may, as in Chinese."""
    cut_short = len(data) - fault < _LONGEST_CHARACTER
    word = data[max(0, fault - 30) : fault]
    end = fault if cut_short else fault - len(word) + len(word.rstrip(bytes(range(128, 256))))
    before = np.frombuffer(data, np.uint8, end)
    return sum(int((before[at : at + limits.MB] >> 6 == 2).sum()) for at in range(0, end, limits.MB)) > 2
