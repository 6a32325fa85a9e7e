import ast
import re
from graphlib import TopologicalSorter

from qapcore.search.kernels.jit import kernel_files
from tests.places import ROOT

# What each part may import, besides itself and the domain.
LIBRARY = {"reading", "saving", "analysis", "charts", "reports"}
MAY_USE = {
    "domain": set(),
    "saving": set(),
    "reading": {"saving"},
    "analysis": set(),
    "charts": {"analysis"},
    "reports": {"saving", "analysis", "charts"},
    "front": LIBRARY,
    "dashboard": {*LIBRARY, "front", "streamlit"},
}
FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for package in ("qapcore", "dashboard")
    for path in (ROOT / package).rglob("*.py")
}


def part_of(module):
    top, below, *_ = [*module.split("."), ""]
    if top != "qapcore":
        return top
    return below if below in LIBRARY else "front" if below in ("", "api", "cli", "__main__") else "domain"


def imports(module):
    for node in ast.walk(ast.parse(FILES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (
                name if (name := f"{node.module}.{alias.name}") in FILES else node.module for alias in node.names
            )


def test_imports_point_one_way():
    crossings = {
        (module, other) for module in FILES for other in imports(module) if part_of(other) in {*MAY_USE, "streamlit"}
    }
    assert len(crossings) > 300
    assert not [(a, b) for a, b in crossings if part_of(b) not in {part_of(a), "domain", *MAY_USE[part_of(a)]}]


def test_no_modules_import_each_other_in_a_circle():
    graph = {module: set(imports(module)) & FILES.keys() for module in FILES}
    assert len(list(TopologicalSorter(graph).static_order())) == len(FILES)


def test_a_change_to_any_kernel_renews_the_cache():
    compiled = {
        path for path in FILES.values() if re.search("^@(kernel|helper|intrinsic)", path.read_text("utf-8"), re.M)
    }
    assert compiled
    assert compiled <= set(kernel_files())
