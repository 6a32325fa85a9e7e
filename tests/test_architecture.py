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
    "notices",
    "errors",
    "base",
    "search",
    "geometry",
    "tracing",
    "project",
    "changes",
    "problem",
    "spaces",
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
# The modules of a space's folder that serve a later part, and count as that part.
SERVED_PARTS = {"reading": "reading", "views": "views", "canvas": "views", "columns": "views"}
SPACE_FOLDERS = tuple(
    f"{package}.spaces.{name}"
    for package in ("qapcore", "dashboard")
    for name in ("locations", "rows", "hall")
)
TABLES_OF_SPACES = {"qapcore.spaces.catalogue", "dashboard.spaces.table"}
FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for package in ("qapcore", "dashboard")
    for path in (ROOT / package).rglob("*.py")
}


def part_of(module):
    names = module.split(".")
    if names[:2] == ["qapcore", "spaces"] and len(names) == 4:
        return SERVED_PARTS.get(names[3], "spaces")
    return names[1] if module.startswith("qapcore.") else names[0]


@cache
def nodes(module):
    """The module's nodes, without those that only a type checker sees."""
    tree = ast.parse(FILES[module].read_text(encoding="utf-8"))
    tree.body = [
        node
        for node in tree.body
        if not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING")
    ]
    return list(ast.walk(tree))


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


def test_only_the_tables_import_a_particular_space():
    importers = {
        module
        for module in FILES
        if not module.startswith(SPACE_FOLDERS)
        and any(other.startswith(SPACE_FOLDERS) for other in imports(module))
    }
    assert importers == TABLES_OF_SPACES


def test_reading_a_file_loads_no_compiler_and_no_charts():
    code = (
        f"import qapcore, sys; qapcore.read({str(SAMPLE_FOLDER / 'gym.xlsx')!r}); "
        "print(*sys.modules)"
    )
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True, cwd=ROOT).split())
    assert "qapcore.reading.reader" in loaded
    assert not loaded & {"numba", "plotly", "pptx", "streamlit", "ezdxf", "PIL"}


def test_no_modules_import_each_other_in_a_circle():
    graph = {module: set(imports(module)) & FILES.keys() for module in FILES}
    # A model imports its solver only when that is asked for, and the solver imports the model.
    for module in (module for module in FILES if module.endswith(".model")):
        graph[module] = {other for other in graph[module] if not other.endswith(".solver")}
    assert len(list(TopologicalSorter(graph).static_order())) == len(FILES)


def test_a_change_to_any_kernel_renews_the_cache():
    compiled = {
        path
        for path in FILES.values()
        if re.search("^@(kernel|helper|intrinsic)", path.read_text("utf-8"), re.M)
    }
    assert compiled
    assert compiled <= set(kernel_files())
