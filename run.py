"""Set up .venv on first use, then open the dashboard or run the tests.

`python run.py` opens the dashboard, and `python run.py test` runs the tests.
"""

import hashlib
import os
import signal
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
        subprocess.run(
            [PYTHON, "-m", "pip", "install", "--quiet", "--editable", f".{extras}"],
            cwd=ROOT,
            check=True,
        )
        stamp.write_text(wanted)


def serve(arguments: list[str]) -> int:
    """Run the dashboard, which compiles the kernels in the background.

    It ends when its standard input closes, so it never outlives this process.
    """
    command = [PYTHON, "-m", "dashboard.launch", "--end-with-parent", *arguments]
    # Leaving the block below closes the pipe, and waits until the server has written its work and
    # ended.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    with subprocess.Popen(command, stdin=subprocess.PIPE) as server:
        return server.wait()


def test(arguments: list[str]) -> int:
    """Run the quick tests, or with --all every test.

    Meanwhile another process compiles the kernels that they need.
    """
    choice = [] if "--all" in arguments else ["--quick"]
    others = [argument for argument in arguments if argument != "--all"]
    with subprocess.Popen(
        [PYTHON, "-m", "qapcore.spaces.warm_up"], cwd=ROOT, stdout=subprocess.DEVNULL
    ) as warm_up:
        try:
            return subprocess.call([PYTHON, "-m", "pytest", *choice, *others], cwd=ROOT)
        finally:
            warm_up.terminate()


def main(arguments: list[str]) -> int:
    """Install what is needed, run the tests or the dashboard, and return the exit status."""
    if sys.version_info < (3, 11):  # noqa: UP036 - this file is the first that an older Python meets
        sys.exit("Python 3.11 or newer is needed.")
    try:
        if arguments[:1] == ["test"]:
            install("[test]")
            return test(arguments[1:])
        install("")
        return serve(arguments)
    except subprocess.CalledProcessError:
        sys.exit("Installing failed; the reason is printed above.")
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
