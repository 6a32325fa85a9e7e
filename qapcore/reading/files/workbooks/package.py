"""The parts of a zipped workbook, found however their names are spelt."""

import codecs
import io
import posixpath
import zipfile
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple
from urllib.parse import unquote

from lxml import etree

from qapcore.base import limits
from qapcore.errors import InputError
from qapcore.reading.files.grid import Source

# An element of lxml, which has no public name for the type.
Element = Any


class Relationship(NamedTuple):
    """A link from one part of a package to another.

    `kind` is the end of the link's type, such as "styles". Strict and transitional workbooks agree
    in it. `part` is the path of the target within the package.
    """

    kind: str
    part: str


def _part_name(name: str) -> str:
    """Normalise a part's path. Some programs zip parts with backslashes or a leading slash."""
    return posixpath.normpath(unquote(name).replace("\\", "/")).lstrip("/")


class Package:
    """A zip archive, whose files are called parts. The names of parts ignore case.

    Opening raises an InputError if the unpacked size would pass the limit.
    """

    def __init__(self, source: Source) -> None:
        self._archive = zipfile.ZipFile(io.BytesIO(source.data))
        size = sum(member.file_size for member in self._archive.infolist()) / limits.MB
        if size > limits.UNPACKED_MB:
            raise InputError(
                f"{source.name}: unpacked, it is {size:,.0f} MB; "
                f"the limit is {limits.UNPACKED_MB} MB."
            )
        self._members = {
            _part_name(member.filename).lower(): member for member in self._archive.infolist()
        }

    def __contains__(self, part: str) -> bool:
        return part.lower() in self._members

    def read(self, part: str) -> bytes:
        """Unpack a part. This fails on one that is larger than the archive says."""
        return self._archive.read(self._members[part.lower()])

    def utf8(self, part: str) -> bytes:
        """Unpack a part of XML as UTF-8.

        The format also allows UTF-16, which Excel for phones wrote.
        """
        xml = self.read(part)
        if not xml.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            return xml
        text = xml.decode("utf-16")
        # The declaration would name the old encoding.
        return (text.partition("?>")[2] if text.startswith("<?xml") else text).encode()

    def xml(self, part: str) -> Element:
        """Parse a whole part, and return its root. An absent part gives an empty element."""
        parser = etree.XMLParser(resolve_entities=False, remove_comments=True, remove_pis=True)
        return etree.fromstring(self.read(part) if part in self else b"<absent/>", parser)

    def elements(self, part: str, *tags: str) -> Iterator[Element]:
        """Yield the elements with these tags from a large part, as each ends.

        Each is emptied when the next is asked for.
        """
        with self._archive.open(self._members[part.lower()]) as stream:
            for _, element in etree.iterparse(
                stream, tag=tags, resolve_entities=False, remove_comments=True
            ):
                yield element
                element.clear()

    def links(self, part: str = "") -> dict[str, Relationship]:
        """Return the relationships of a part, or of the package, by their ids."""
        folder, name = posixpath.split(part)
        links = {}
        for link in self.xml(posixpath.join(folder, "_rels", f"{name}.rels")):
            target = posixpath.join(folder, link.get("Target", "").replace("\\", "/"))
            kind = link.get("Type", "").rpartition("/")[2]
            links[link.get("Id", "")] = Relationship(kind, _part_name(target))
        return links


def zipped(parts: Mapping[str, bytes]) -> io.BytesIO:
    """Zip parts without compression, for a library that finds them only under their usual names."""
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    stream.seek(0)
    return stream
