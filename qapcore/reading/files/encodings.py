"""The encoding of a text file, as the user names it or as chardet detects it."""

import codecs
import io
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import filterfalse, islice
from typing import NamedTuple

from qapcore.base import limits
from qapcore.errors import InputError
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.files.grid import Source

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
# These have a letter where Windows has its no-break space, so chardet would take a table with
# "1 200" for them.
NEVER_GUESSED = ("cp850", "cp852", "cp866", "mac-roman")
_UNICODE_VARIANTS = ("ascii", "utf-8-sig", "utf-16-le", "utf-16-be", "utf-32")
_CANDIDATES = {*ENCODINGS, *_UNICODE_VARIANTS} - set(NEVER_GUESSED)
# Each of these is read as another encoding that holds it. Browsers read a page that states
# ISO 8859-1 or -9 so, too.
_READ_AS = {"ascii": "utf-8", "utf-8-sig": "utf-8", "iso8859-1": "cp1252", "iso8859-9": "cp1254"}
_BEYOND_ASCII = bytes(range(128, 256))
_SAMPLE_LINES = 2_000
# chardet is this confident of an encoding that a web page states.
_STATED_CONFIDENCE = 0.9
# A few bytes of a code page can be valid UTF-8 by chance.
_MOST_UTF8_BYTES_BY_CHANCE = 2


class EncodingError(InputError):
    """A file could not be decoded, though it might be in another encoding."""


def decode(source: Source, encoding: str | None, diagnostics: Diagnostics) -> tuple[str, str]:
    """Return the file's text, and the name of its encoding.

    An `encoding` of None is detected. Raise an EncodingError if the file is not valid in it.
    """
    codec = codec_of(source, encoding, diagnostics)
    return source.data.decode(codec).removeprefix("\ufeff"), encoding or without_byte_order(codec)


def without_byte_order(codec: str) -> str:
    """Return a codec's name as ENCODINGS has it, such as "utf-16" for "utf-16-le"."""
    return codec.removesuffix("-le").removesuffix("-be")


def codec_of(source: Source, encoding: str | None, diagnostics: Diagnostics) -> str:
    """Return the codec that decodes the whole file. It may leave a byte order mark in the text.

    An `encoding` of None is detected, and a mere guess is noted in `diagnostics`. Raise an
    EncodingError that names the row, if a byte is not valid.
    """
    codec = _named_codec(encoding, source.data) if encoding else _detect_codec(source, diagnostics)
    fault = _first_invalid_byte(source.data, codec)
    if fault is not None:
        raise _invalid_byte_error(codec, source, fault)
    return codec


def second_spelling_errors(names: Sequence[str], encodings: Mapping[str, str]) -> Iterator[str]:
    """Yield a message for each file whose code page may have turned one station into two.

    `names` are the stations' names, and `encodings` has each file's encoding by its name. The sign
    is a name whose bytes are another of the names in another encoding.
    """
    for file, codec in encodings.items():
        if codec.startswith("utf"):
            continue
        spelling = _find_second_spelling(names, codec)
        if spelling is not None:
            yield (
                f'{file}: "{spelling.name}" and "{spelling.other_name}" seem to be one station, '
                f"read as {codec} and as {spelling.other_codec}. "
                f"This file was read as {ENCODINGS.get(codec, codec)} ({codec}). "
                "Choose each file's encoding (--encoding sets one for all), "
                "or save the files as CSV UTF-8."
            )


class _SecondSpelling(NamedTuple):
    """Two names with the same bytes, of which `other_name` was read with `other_codec`."""

    name: str
    other_name: str
    other_codec: str


def _find_second_spelling(names: Sequence[str], codec: str) -> _SecondSpelling | None:
    """Find a name whose bytes in this codec are another of the names in another encoding."""
    known = set(names)
    for name in filterfalse(str.isascii, names):
        for other_codec in ENCODINGS:
            with suppress(UnicodeError):
                other_name = name.encode(codec).decode(other_codec)
                if other_name != name and other_name in known:
                    return _SecondSpelling(name, other_name, other_codec)
    return None


def _named_codec(encoding: str, data: bytes) -> str:
    """Return the codec for an encoding that the user named, or raise an InputError if unknown.

    For UTF-16 without a byte order mark, the order is told from the data's first byte.
    """
    try:
        b" ".decode(encoding, "replace")
    except (LookupError, ValueError):
        raise InputError(
            f'There is no encoding "{encoding}". Choose from {", ".join(ENCODINGS)}.'
        ) from None
    has_byte_order_mark = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    if codecs.lookup(encoding).name == "utf-16" and not has_byte_order_mark:
        return "utf-16-be" if data.startswith(b"\0") else "utf-16-le"
    return encoding


def _detect_codec(source: Source, diagnostics: Diagnostics) -> str:
    """Detect a file's codec with chardet, and warn in `diagnostics` if a code page is only guessed.

    Raise an EncodingError if the file is no text, or mixes UTF-8 with a code page.
    """
    import chardet

    sample = _sample_for_detection(source.data)
    # A web page may state any encoding.
    candidates = None if b"charset" in sample else _CANDIDATES
    detection = chardet.detect(sample, include_encodings=candidates, compat_names=False)
    codec = detection["encoding"]
    if codec is None:
        raise EncodingError(f"{source.name}: this is not a workbook or a text table.")
    codec = _READ_AS.get(codec, codec)
    if not codec.startswith("utf") and detection["confidence"] < _STATED_CONFIDENCE:
        _refuse_mixed_encodings(source)
        diagnostics.warn(
            source.name,
            f"the encoding is not stated, and {ENCODINGS.get(codec, codec)} ({codec}) was guessed. "
            "If letters look wrong, choose another, which on the command line is --encoding.",
        )
    return codec


def _sample_for_detection(data: bytes) -> bytes:
    """Join the lines of a file that say something of its encoding, as a sample for chardet.

    Among many plain lines, chardet would overlook a few names.
    """
    lines = io.BytesIO(data)
    # The first lines also show the zeros of UTF-16, and what a web page states.
    sample = [
        line
        for line in islice(lines, _SAMPLE_LINES)
        if not line.isascii() or b"\0" in line or b"charset" in line
    ]
    if not data.isascii():
        sample += islice(filterfalse(bytes.isascii, lines), _SAMPLE_LINES)
    return b"".join(sample)


def _refuse_mixed_encodings(source: Source) -> None:
    """Raise an EncodingError if a file has letters in UTF-8 before its first invalid byte.

    chardet gives one encoding for a whole file, so a name would get two spellings.
    """
    fault = _first_invalid_byte(source.data, "utf-8")
    if fault is None:
        return
    words_before = source.data[:fault].rstrip(_BEYOND_ASCII)
    continuation_bytes = len(words_before) - len(words_before.decode())
    if continuation_bytes > _MOST_UTF8_BYTES_BY_CHANCE:
        raise _invalid_byte_error("utf-8", source, fault)


def _first_invalid_byte(data: bytes, codec: str) -> int | None:
    """Return the offset of the first byte that is not valid in this codec, or None if all are.

    The data is decoded in pieces, so that a long log takes no memory.
    """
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


def _invalid_byte_error(codec: str, source: Source, fault: int) -> EncodingError:
    """Return the error for a file whose byte at the offset `fault` is not valid in this codec."""
    row = source.data.count(b"\n", 0, fault) + 1
    name = ENCODINGS.get(without_byte_order(codec), codec)
    advice = "The file may be cut short, or mix two encodings."
    return EncodingError(f"{source.name}, row {row}: this is not {name} text. {advice}")
