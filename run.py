"""Set up .venv on first use, then open the dashboard (`python run.py`) or run the tests (`python run.py test`)."""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def install(extras: str) -> None:
    """Install the project into .venv, unless this pyproject.toml already is."""
    if not PYTHON.exists():
        print("Creating .venv ...", flush=True)
        venv.create(VENV, with_pip=True)
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes()).hexdigest()
    stamp = VENV / f"installed{extras}"
    if not stamp.exists() or stamp.read_text() != wanted:
        print("Installing, which takes a minute or two the first time ...", flush=True)
        subprocess.run([PYTHON, "-m", "pip", "install", "--quiet", "--editable", f".{extras}"], cwd=ROOT, check=True)
        stamp.write_text(wanted)


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - this file is the first that an older Python meets
        sys.exit("Python 3.11 or newer is needed.")
    try:
        if arguments[:1] == ["test"]:
            install("[test]")
            return subprocess.call([PYTHON, "-m", "pytest", *arguments[1:]], cwd=ROOT)
        install("")
        return subprocess.call([PYTHON, "-m", "dashboard.launch", *arguments])
    except subprocess.CalledProcessError:
        sys.exit("Installing failed; the reason is printed above.")
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
