import ast
import re
import subprocess
import sys
from collections import Counter
from functools import cache
from graphlib import TopologicalSorter

from qapcore.models import MODELS
from qapcore.search.kernels.cache import kernel_files
from tests.places import ROOT, SAMPLE_FOLDER

# Each part may import only those that come before it.
ORDER = ["version", "errors", "base", "search", "floor", "tracing", "project", "models", "changes", "saving"]
ORDER += [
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
]
ORDER += ["streamlit", "dashboard"]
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
                name if (name := f"{node.module}.{alias.name}") in FILES else node.module for alias in node.names
            )


def test_imports_point_one_way():
    assert {part_of(module) for module in FILES} == set(ORDER) - {"streamlit"}
    crossings = {(module, other) for module in FILES for other in imports(module) if part_of(other) in ORDER}
    assert len(crossings) > 300
    assert not [(a, b) for a, b in crossings if ORDER.index(part_of(a)) < ORDER.index(part_of(b))]
    assert not [(a, b) for a, b in crossings if (part_of(a), part_of(b)) in KEPT_APART]


def test_only_the_table_of_models_imports_one():
    folders = tuple(f"qapcore.models.{name}" for name in (*MODELS, "assigned"))
    outside = (module for module in FILES if not module.startswith(folders))
    assert {module for module in outside for other in imports(module) if other.startswith(folders)} == {
        "qapcore.models.table"
    }


def test_at_most_three_files_outside_models_name_one():
    def names_one(module):
        """Tables have rows too, so that word counts only where it is compared with a model."""
        compared = (ast.unparse(node) for node in nodes(module) if isinstance(node, ast.Compare))
        others = MODELS.keys() - {"rows"}
        return any(isinstance(node, ast.Constant) and node.value in others for node in nodes(module)) or any(
            "model" in text and "'rows'" in text for text in compared
        )

    naming = [module for module in FILES if part_of(module) != "models" and names_one(module)]
    assert 0 < len(naming) <= 3, naming


def test_no_folder_is_crowded():
    sizes = Counter(path.parent for path in FILES.values())
    assert sizes[ROOT / "qapcore"] <= 6
    assert max(sizes.values()) <= 16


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
        path for path in FILES.values() if re.search("^@(kernel|helper|intrinsic)", path.read_text("utf-8"), re.M)
    }
    assert compiled
    assert compiled <= set(kernel_files())


def test_a_number_that_is_compared_has_a_name():
    """But for none, one and a pair."""
    compared = [
        (module, side.lineno, getattr(getattr(side, "operand", side), "value", None))
        for module in FILES
        for node in nodes(module)
        if isinstance(node, ast.Compare)
        for side in (node.left, *node.comparators)
    ]
    numbers = [one for one in compared if isinstance(one[2], int | float)]
    assert numbers
    assert not [one for one in numbers if one[2] not in (0, 1, 2)]
