import ast
import re
import subprocess
import sys
from functools import cache
from graphlib import TopologicalSorter

from qapcore.search.kernels.cache import kernel_files
from tests.places import ROOT, SAMPLE_FOLDER

# Each part may import only those that come before it.
ORDER = [
    "version",
    "errors",
    "base",
    "search",
    "geometry",
    "tracing",
    "project",
    "problem",
    "spaces",
    "changes",
    "saving",
    "reading",
    "analysis",
    "queues",
    "decision",
    "charts",
    "reports",
    "views",
    "api",
    "qapcore",
    "cli",
    "__main__",
    "streamlit",
    "dashboard",
]
KEPT_APART = {
    ("project", "search"),
    *((part, "reading") for part in ("analysis", "queues", "decision", "charts", "reports")),
}
FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for package in ("qapcore", "dashboard")
    for path in (ROOT / package).rglob("*.py")
}


def part_of(module):
    return module.split(".")[module.startswith("qapcore.")]


@cache
def nodes(module):
    return list(ast.walk(ast.parse(FILES[module].read_text(encoding="utf-8"))))


def imports(module):
    for node in nodes(module):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (
                name if (name := f"{node.module}.{alias.name}") in FILES else node.module
                for alias in node.names
            )


def test_imports_point_one_way():
    assert {part_of(module) for module in FILES} == set(ORDER) - {"streamlit"}
    crossings = {
        (module, other) for module in FILES for other in imports(module) if part_of(other) in ORDER
    }
    assert len(crossings) > 300
    assert not [(a, b) for a, b in crossings if ORDER.index(part_of(a)) < ORDER.index(part_of(b))]
    assert not [(a, b) for a, b in crossings if (part_of(a), part_of(b)) in KEPT_APART]


def test_only_the_table_of_models_imports_one():
    folders = tuple(f"qapcore.spaces.{name}" for name in ("locations", "rows", "hall"))
    outside = (module for module in FILES if not module.startswith(folders))
    assert {
        module for module in outside for other in imports(module) if other.startswith(folders)
    } == {"qapcore.spaces.table"}


def test_reading_a_file_loads_no_compiler_and_no_charts():
    code = f"import qapcore, sys; qapcore.read({str(SAMPLE_FOLDER / 'gym.xlsx')!r}); print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True, cwd=ROOT).split())
    assert "qapcore.reading.reader" in loaded
    assert not loaded & {"numba", "plotly", "pptx", "streamlit", "ezdxf", "PIL"}


def test_no_modules_import_each_other_in_a_circle():
    graph = {module: set(imports(module)) & FILES.keys() for module in FILES}
    assert len(list(TopologicalSorter(graph).static_order())) == len(FILES)


def test_a_change_to_any_kernel_renews_the_cache():
    compiled = {
        path
        for path in FILES.values()
        if re.search("^@(kernel|helper|intrinsic)", path.read_text("utf-8"), re.M)
    }
    assert compiled
    assert compiled <= set(kernel_files())
