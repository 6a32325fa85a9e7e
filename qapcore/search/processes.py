"""This package's modules, run in processes of their own."""

import os
import subprocess
import sys
from pathlib import Path
from typing import Any


def start_module(name: str, **how: Any) -> subprocess.Popen[bytes]:
    """With pipes to and from it. It finds this copy of the package, whatever the working folder holds."""
    paths = [str(Path(__file__).parents[2]), *filter(None, [os.environ.get("PYTHONPATH")])]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(paths), "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-P", "-m", name]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment, **how)
