"""What the benchmarks share: their command line, clocks and tables."""

import argparse
import json
import platform
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

from qapcore.search import CORES
from qapcore.spaces.warm_up import warm_up

Part = Callable[[argparse.Namespace], None]
_MEASURED = """
import json, re, time
{setup}
def megabytes(field):
    return int(re.search(field + r":\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1024
floor, started, extra = megabytes("VmRSS"), time.perf_counter(), None
{code}
print(json.dumps([time.perf_counter() - started, megabytes("VmHWM"), \
megabytes("VmHWM") - floor, extra]))
"""


def main(about: str | None, parts: Sequence[Part], **paths: str) -> None:
    """`paths` are the options that name files or folders, each with its help."""
    by_name = {part.__name__: part for part in parts}
    parser = argparse.ArgumentParser(description=about)
    parser.add_argument("--only", nargs="+", choices=by_name, default=list(by_name))
    for name, meaning in paths.items():
        parser.add_argument(f"--{name}", type=Path, required=True, help=meaning)
    options = parser.parse_args()
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    processor = next(
        (line.partition(": ")[2] for line in lines if "model name" in line), platform.machine()
    )
    print(f"{processor}, {CORES} cores, Python {platform.python_version()}")
    list(warm_up())
    for name in options.only:
        print(f"\n## {name}\n", flush=True)
        by_name[name](options)


def table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    print("| " + " | ".join(header) + " |\n" + "|---" * len(header) + "|")
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    started = time.perf_counter()
    value = work()
    return time.perf_counter() - started, value


def in_new_process(setup: str, code: str) -> tuple[float, float, float, Any]:
    """Seconds, peak MB, the MB that the code added, and what it put in `extra`. Linux only."""
    script = _MEASURED.format(setup=setup, code=code)
    seconds, peak, added, extra = json.loads(
        subprocess.check_output([sys.executable, "-c", script])
    )
    return seconds, peak, added, extra
