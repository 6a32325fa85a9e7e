"""The parts of a zipped workbook, found however their names are spelt."""

import io
import posixpath
import zipfile
from typing import IO, NamedTuple
from urllib.parse import unquote
from xml.etree import ElementTree

from qapcore.base import limits
from qapcore.errors import InputError
from qapcore.reading.files.grid import Source


class Link(NamedTuple):
    kind: str
    part: str


def _part_name(name: str) -> str:
    """Part names ignore case, and some programs zip them with backslashes or a leading slash."""
    return posixpath.normpath(unquote(name).replace("\\", "/")).lstrip("/").lower()


class Package:
    def __init__(self, source: Source) -> None:
        self._archive = zipfile.ZipFile(io.BytesIO(source.data))
        size = sum(member.file_size for member in self._archive.infolist()) / limits.MB
        if size > limits.UNPACKED_MB:
            raise InputError(f"{source.name}: unpacked, it is {size:,.0f} MB; the limit is {limits.UNPACKED_MB} MB.")
        self._members = {_part_name(member.filename): member for member in self._archive.infolist()}

    def __contains__(self, part: str) -> bool:
        return _part_name(part) in self._members

    def open(self, part: str) -> IO[bytes]:
        return self._archive.open(self._members[_part_name(part)])

    def read(self, part: str) -> bytes:
        with self.open(part) as stream:
            return stream.read()

    def xml(self, part: str) -> ElementTree.Element:
        """A part that is absent is empty."""
        return ElementTree.fromstring(self.read(part) if part in self else b"<absent/>")

    def links(self, part: str = "") -> dict[str, Link]:
        """The relationships of a part, or of the package, by id. Strict and transitional kinds end in the same word."""
        folder, name = posixpath.split(part)
        links = {}
        for link in self.xml(posixpath.join(folder, "_rels", f"{name}.rels")):
            target = posixpath.join(folder, link.get("Target", "").replace("\\", "/"))
            links[link.get("Id", "")] = Link(link.get("Type", "").rpartition("/")[2], _part_name(target))
        return links
