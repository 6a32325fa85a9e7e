"""Parsing a file that is XML itself, without expanding any entity."""

from collections.abc import Callable
from xml.parsers import expat

from qapcore.base import limits
from qapcore.errors import InputError
from qapcore.reading.files.grid import Source

# Expat scans an unfinished tag anew with each piece of the file, so an endless tag would take
# minutes.
_LONGEST_TAG_MB = 16


def parse_xml(
    source: Source,
    on_start: Callable[[str, dict[str, str]], object],
    on_end: Callable[[str], object],
    on_text: Callable[[str], object] | None = None,
) -> None:
    """Parse XML, and call a handler for each start tag with its attributes, end tag and text.

    Names come with their prefixes. Raise an InputError that names the line, if the XML is damaged
    or has a DOCTYPE, or if a handler raises a ValueError or a LookupError.
    """
    parser = expat.ParserCreate()

    def refuse_doctype(*_: object) -> None:
        raise InputError(
            f"{source.name}, line {parser.CurrentLineNumber}: a DOCTYPE, which can declare "
            "entities, is not accepted. Delete it, or export the file again."
        )

    parser.StartDoctypeDeclHandler = refuse_doctype
    parser.StartElementHandler = on_start
    parser.EndElementHandler = on_end
    parser.CharacterDataHandler = on_text
    data = memoryview(source.data)
    try:
        for offset in range(0, len(data), limits.MB):
            if offset - parser.CurrentByteIndex > _LONGEST_TAG_MB * limits.MB:
                raise ValueError(f"a tag is longer than {_LONGEST_TAG_MB} MB")
            parser.Parse(data[offset : offset + limits.MB], False)
        parser.Parse(b"", True)
    except InputError:
        raise
    except (expat.ExpatError, ValueError, LookupError) as error:
        reason = expat.ErrorString(error.code) if isinstance(error, expat.ExpatError) else error
        where = f"{source.name}, line {parser.CurrentLineNumber}"
        raise InputError(f"{where}: the XML is damaged or cut short ({reason}).") from None


def local_name(name: str) -> str:
    """Return a tag's or an attribute's name without its namespace prefix."""
    return name.rpartition(":")[2]
