"""What ECMA-376 asks of a deck's package, checked on the zip and without python-pptx."""

import io
import posixpath
import zipfile
from collections import Counter
from xml.etree import ElementTree

from qapcore.reports import ReportPart

REFERENCE = "{http://schemas.openxmlformats.org/officeDocument/2006/relationships}"


def _repeated(values):
    return [value for value, count in Counter(values).items() if count > 1]


def deck_faults(data):
    with zipfile.ZipFile(io.BytesIO(data)) as deck:
        names = deck.namelist()
        trees = {
            name: ElementTree.fromstring(deck.read(name))
            for name in names
            if name.endswith((".xml", ".rels"))
        }
    faults = [f"{name} is there twice" for name in _repeated(names)]
    typed = {
        entry.get("PartName") or entry.get("Extension") for entry in trees["[Content_Types].xml"]
    }
    faults += [
        f"{name} has no type" for name in names if not typed & {f"/{name}", name.rpartition(".")[2]}
    ]
    for name in ["", *trees]:
        folder, own = posixpath.split(name)
        links = list(trees.get(posixpath.join(folder, "_rels", f"{own}.rels"), ()))
        targets = (
            posixpath.normpath(posixpath.join(folder, link.get("Target"))).lstrip("/")
            for link in links
        )
        faults += [
            f"{name} links to {target}, which is missing"
            for target in targets
            if target not in names
        ]
        known = [link.get("Id") for link in links]
        elements = list(trees[name].iter()) if name else []
        used = {
            value
            for element in elements
            for key, value in element.items()
            if key.startswith(REFERENCE)
        }
        faults += [f"{name} uses the unknown link {link}" for link in used - set(known)]
        shapes = [element.get("id") for element in elements if element.tag.endswith("}cNvPr")]
        faults += [
            f"{name} repeats the id {number}" for number in _repeated(known) + _repeated(shapes)
        ]
    return faults


def sections_of(report):
    return {section.title: section for part in ReportPart for section in report.sections(part)}
