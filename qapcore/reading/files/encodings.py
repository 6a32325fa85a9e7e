"""The encoding of a text file, as the user names it or as chardet detects it."""

import codecs
import io
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import filterfalse, islice

from qapcore.base import limits
from qapcore.errors import InputError
from qapcore.reading.files.grid import Source
from qapcore.reading.findings import Findings

# The encodings that the page offers, by Python's names.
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
    "euc_jis_2004": "Japanese EUC",
    "gb18030": "Simplified Chinese",
    "big5hkscs": "Traditional Chinese",
    "cp949": "Korean",
    "iso8859-2": "ISO Central European",
    "koi8-r": "KOI8 Cyrillic",
    "cp850": "DOS Western",
    "cp852": "DOS Central European",
    "cp866": "DOS Cyrillic",
    "mac-roman": "Mac Western",
}
# These have a letter where Windows has its no-break space, so chardet would take a table with "1 200" for them.
NEVER_GUESSED = ("cp850", "cp852", "cp866", "mac-roman")
_CANDIDATES = {*ENCODINGS, "ascii", "utf-8-sig", "utf-16-le", "utf-16-be", "utf-32"}.difference(
    NEVER_GUESSED
)
# Each of these is read as another encoding that holds it. Browsers read a page that states ISO 8859-1 or -9 so, too.
_READ_AS = {"ascii": "utf-8", "utf-8-sig": "utf-8", "iso8859-1": "cp1252", "iso8859-9": "cp1254"}
_BEYOND_ASCII = bytes(range(128, 256))
_SAMPLE_LINES = 2_000
# chardet is this confident of an encoding that a web page states.
_STATED_CONFIDENCE = 0.9
# A few bytes of a code page can be valid UTF-8 by chance.
_MOST_UTF8_BYTES_BY_CHANCE = 2


class EncodingError(InputError):
    """The text might be read in another encoding."""


def decode(source: Source, encoding: str | None, findings: Findings) -> tuple[str, str]:
    """Return the file's text, and the name of its encoding."""
    codec = codec_of(source, encoding, findings)
    return source.data.decode(codec).removeprefix("\ufeff"), encoding or label_of(codec)


def label_of(codec: str) -> str:
    """Name a codec as ENCODINGS does, without its byte order."""
    return codec.removesuffix("-le").removesuffix("-be")


def codec_of(source: Source, encoding: str | None, findings: Findings) -> str:
    """Return the codec that decodes the whole file. It may leave a byte order mark in the text."""
    codec = _named(encoding, source.data) if encoding else _detected(source, findings)
    fault = _first_fault(source.data, codec)
    if fault is not None:
        raise _not_encoded_as(codec, source, fault)
    return codec


def second_spelling_errors(names: Sequence[str], encodings: Mapping[str, str]) -> Iterator[str]:
    """Yield a message for each file whose code page may have turned one station into two.

    `encodings` is by file name. The sign is a name whose bytes are another of the names in another encoding.
    """
    for file, codec in encodings.items():
        spelling = None if codec.startswith("utf") else _second_spelling(names, codec)
        if spelling is not None:
            name, other_name, other_codec = spelling
            fault = f'"{name}" and "{other_name}" seem to be one station, read as {codec} and as {other_codec}.'
            reading = f"This file was read as {ENCODINGS.get(codec, codec)} ({codec})."
            advice = "Choose each file's encoding (--encoding sets one for all), or save the files as CSV UTF-8."
            yield f"{file}: {fault} {reading} {advice}"


def _second_spelling(names: Sequence[str], codec: str) -> tuple[str, str, str] | None:
    """Find a name, another name with the same bytes, and the encoding of that other name."""
    known = set(names)
    for name in filterfalse(str.isascii, names):
        for other_codec in ENCODINGS:
            with suppress(UnicodeError):
                other_name = name.encode(codec).decode(other_codec)
                if other_name != name and other_name in known:
                    return name, other_name, other_codec
    return None


def _named(encoding: str, data: bytes) -> str:
    try:
        b" ".decode(encoding, "replace")
    except (LookupError, ValueError):
        raise InputError(
            f'There is no encoding "{encoding}". Choose from {", ".join(ENCODINGS)}.'
        ) from None
    if codecs.lookup(encoding).name == "utf-16" and not data.startswith(
        (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
    ):
        return "utf-16-be" if data.startswith(b"\0") else "utf-16-le"
    return encoding


def _detected(source: Source, findings: Findings) -> str:
    import chardet

    sample = _sample(source.data)
    # A web page may state any encoding.
    candidates = None if b"charset" in sample else _CANDIDATES
    found = chardet.detect(sample, include_encodings=candidates, compat_names=False)
    codec = found["encoding"]
    if codec is None:
        raise EncodingError(f"{source.name}: this is not a workbook or a text table.")
    codec = _READ_AS.get(codec, codec)
    if not codec.startswith("utf") and found["confidence"] < _STATED_CONFIDENCE:
        _refuse_mixed_encodings(source)
        guess = (
            f"the encoding is not stated, and {ENCODINGS.get(codec, codec)} ({codec}) was guessed."
        )
        advice = "If letters look wrong, choose another, which on the command line is --encoding."
        findings.warn(source.name, f"{guess} {advice}")
    return codec


def _sample(data: bytes) -> bytes:
    """Take the lines that say something of the encoding. Among many plain lines, chardet would overlook a few names."""
    lines = io.BytesIO(data)
    # The first lines also show the zeros of UTF-16, and what a web page states.
    first = [
        line
        for line in islice(lines, _SAMPLE_LINES)
        if not line.isascii() or b"\0" in line or b"charset" in line
    ]
    later = () if data.isascii() else islice(filterfalse(bytes.isascii, lines), _SAMPLE_LINES)
    return b"".join([*first, *later])


def _refuse_mixed_encodings(source: Source) -> None:
    """chardet gives one encoding for a whole file. If it begins in UTF-8, a name would get two spellings."""
    fault = _first_fault(source.data, "utf-8") or 0
    words_before = source.data[:fault].rstrip(_BEYOND_ASCII)
    if len(words_before) - len(words_before.decode()) > _MOST_UTF8_BYTES_BY_CHANCE:
        raise _not_encoded_as("utf-8", source, fault)


def _first_fault(data: bytes, codec: str) -> int | None:
    """Find the first byte that is not valid. The data is decoded in pieces, so that a long log takes no memory."""
    if codec == "utf-8" and data.isascii():
        return None
    decoder = codecs.getincrementaldecoder(codec)()
    for start in range(0, len(data), limits.MB):
        end = min(start + limits.MB, len(data))
        try:
            decoder.decode(data[start:end], final=end == len(data))
        except UnicodeDecodeError as error:
            return end - len(error.object) + error.start
        except UnicodeError:
            return start
    return None


def _not_encoded_as(codec: str, source: Source, fault: int) -> EncodingError:
    row = source.data.count(b"\n", 0, fault) + 1
    name = ENCODINGS.get(label_of(codec), codec)
    advice = "The file may be cut short, or mix two encodings."
    return EncodingError(f"{source.name}, row {row}: this is not {name} text. {advice}")
