"""The `qap-dashboard` command."""

import argparse
import signal
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from dashboard import network, server, serving
from dashboard.network import PublicUrl
from dashboard.projects import housekeeping
from dashboard.sign_in import guard, settings
from dashboard.sign_in.settings import SignIn
from qapcore import InputError
from qapcore.cli import reduce_garbage_collection
from qapcore.cli.files import add_override_options, drawing_options, parse_columns, parse_tables
from qapcore.reading.files.opening import open_paths
from qapcore.reading.overrides import Overrides
from qapcore.search.processes import when_parent_ends

# How soon Python hands the interpreter's lock to another thread. A search needs that lock between
# its slices, and must not queue long behind a page for it.
THREAD_SWITCH_SECONDS = 0.0005


def main(arguments: Sequence[str] | None = None) -> int:
    """Serve the dashboard until it is stopped. Returns 0, or 2 if an option's value is faulty."""
    reduce_garbage_collection()
    parsed = _parser().parse_args(arguments)
    try:
        public = None if parsed.public_url is None else network.public_url(parsed.public_url)
        sign_in = _read_sign_in(parsed, public)
        server.OPTIONS = _server_options(parsed, sign_in)
    except InputError as error:
        print(error, file=sys.stderr)
        return 2

    notices = sign_in.notices() if sign_in else network.notices(parsed.host, public)
    for notice in notices:
        print(notice, file=sys.stderr)
    network.stop_address_look_ups()
    sys.setswitchinterval(THREAD_SWITCH_SECONDS)
    if parsed.end_with_parent:
        when_parent_ends(lambda: signal.raise_signal(signal.SIGTERM))
    server.start_kernels()
    # With autosave off, what earlier starts kept does not expire. Their copies of uploads still go.
    days = None if parsed.no_autosave else parsed.autosave_days
    tidying = housekeeping.running(parsed.autosave_folder, days)
    serving.run(_streamlit_options(parsed, public), sign_in, tidying)
    return 0


def _parser() -> argparse.ArgumentParser:
    """Return the parser of the command's arguments."""
    defaults = server.ServerOptions()
    parser = argparse.ArgumentParser(
        "qap-dashboard", description="Open the facility layout dashboard."
    )
    parser.add_argument(
        "paths", nargs="*", metavar="PATH", help="files or a folder that each new tab opens"
    )
    add_override_options(parser)
    parser.add_argument(
        "--port", type=int, metavar="N", help="8501, or the next free one, by default"
    )
    parser.add_argument(
        "--host",
        default=network.DEFAULT_HOST,
        metavar="H",
        help="the address to listen on; loopback by default",
    )
    parser.add_argument(
        "--public-url",
        metavar="URL",
        help="the address at which people open it behind a proxy, with any path",
    )
    parser.add_argument(
        "--sign-in",
        type=Path,
        metavar="FILE",
        help="a TOML file: an OpenID Connect provider, and who is allowed",
    )
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    parser.add_argument(
        "--no-autosave", action="store_true", help="keep nobody's work on this computer"
    )
    parser.add_argument(
        "--autosave-folder", type=Path, default=defaults.autosave_folder, metavar="FOLDER"
    )
    parser.add_argument(
        "--autosave-days",
        type=float,
        default=defaults.autosave_days,
        metavar="DAYS",
        help="%(default)g by default",
    )
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="a Dask scheduler for batches of searches"
    )
    parser.add_argument("--end-with-parent", action="store_true", help=argparse.SUPPRESS)
    return parser


def _fixed_port(parsed: argparse.Namespace) -> int | None:
    """Return the port to listen on, or None if Streamlit may take the next free one."""
    if parsed.port is not None:
        return int(parsed.port)
    # A sign-in provider knows one address, so the next free port will not do.
    return None if parsed.sign_in is None else network.DEFAULT_PORT


def _read_sign_in(parsed: argparse.Namespace, public: PublicUrl | None) -> SignIn | None:
    """Return the settings of `--sign-in`, or None without that option.

    Raises InputError if they are faulty, or this version of Streamlit cannot be guarded.
    """
    if parsed.sign_in is None:
        return None
    port = _fixed_port(parsed)
    assert port is not None
    sign_in = settings.read(parsed.sign_in, network.address_for_sign_in(parsed.host, port, public))
    guard.check_streamlit()
    return sign_in


def _server_options(parsed: argparse.Namespace, sign_in: SignIn | None) -> server.ServerOptions:
    """Return the options that the pages read. Raises InputError for a faulty file or option."""
    return server.ServerOptions(
        sources=tuple(open_paths(parsed.paths)),
        autosave_folder=None if parsed.no_autosave else parsed.autosave_folder,
        autosave_days=parsed.autosave_days,
        scheduler=parsed.scheduler,
        overrides=Overrides(
            columns=parse_columns(parsed.column),
            tables=parse_tables(parsed.table),
            **drawing_options(parsed),
        ),
        sign_in=sign_in,
    )


def _streamlit_options(parsed: argparse.Namespace, public: PublicUrl | None) -> dict[str, Any]:
    """Return Streamlit's configuration for the command's arguments."""
    options = network.listening_options(parsed.host, public)
    options["server.headless"] = parsed.no_browser
    options["browser.gatherUsageStats"] = False
    port = _fixed_port(parsed)
    if port is not None:
        options["server.port"] = port
    return options


if __name__ == "__main__":
    sys.exit(main())
