"""Parsing a file that is XML itself, without expanding any entity."""

from collections.abc import Callable
from xml.parsers import expat

from qapcore.base import limits
from qapcore.errors import InputError
from qapcore.reading.files.grid import Source

# Expat scans an unfinished tag anew with each piece of the file, so an endless one would take minutes.
LONGEST_TAG_MB = 16
Handler = Callable[[str], object]


def parse_xml(
    source: Source,
    start: Callable[[str, dict[str, str]], object],
    end: Handler,
    text: Handler | None = None,
) -> None:
    """Names come with their prefixes. A handler's ValueError is reported with the line that it was given."""
    parser, data = expat.ParserCreate(), memoryview(source.data)

    def refuse_declarations(*_: object) -> None:
        fault = "a DOCTYPE, which can declare entities, is not accepted. Delete it, or export the file again."
        raise InputError(f"{source.name}, line {parser.CurrentLineNumber}: {fault}")

    parser.StartDoctypeDeclHandler = refuse_declarations
    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = (
        start,
        end,
        text,
    )
    try:
        for at in range(0, len(data), limits.MB):
            if at - parser.CurrentByteIndex > LONGEST_TAG_MB * limits.MB:
                raise ValueError(f"a tag is longer than {LONGEST_TAG_MB} MB")
            parser.Parse(data[at : at + limits.MB], False)
        parser.Parse(b"", True)
    except InputError:
        raise
    except (expat.ExpatError, ValueError, LookupError) as error:
        reason = expat.ErrorString(error.code) if isinstance(error, expat.ExpatError) else error
        where = f"{source.name}, line {parser.CurrentLineNumber}"
        raise InputError(f"{where}: the XML is damaged or cut short ({reason}).") from None


def local(name: str) -> str:
    return name.rpartition(":")[2]
