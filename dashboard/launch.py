"""The `qap-dashboard` command."""

import argparse
import signal
import sys
from collections.abc import Sequence
from pathlib import Path

from dashboard import network, server, serving
from dashboard.projects import housekeeping
from dashboard.sign_in import guard, settings
from qapcore import InputError
from qapcore.cli import spare_the_collector
from qapcore.cli.files import add_telling, told_columns, told_drawing, told_tables
from qapcore.reading.files.opening import open_paths
from qapcore.reading.telling import Telling
from qapcore.search.processes import when_parent_ends


def main(arguments: Sequence[str] | None = None) -> int:
    spare_the_collector()
    usual = server.Options()
    parser = argparse.ArgumentParser(
        "qap-dashboard", description="Open the facility layout dashboard."
    )
    option = parser.add_argument
    option("paths", nargs="*", metavar="PATH", help="files or a folder that each new tab opens")
    add_telling(parser)
    option("--port", type=int, metavar="N", help="8501, or the next free one, by default")
    option(
        "--host",
        default=network.LOOPBACK[0],
        metavar="H",
        help="the address to listen on; loopback by default",
    )
    option(
        "--public-url",
        metavar="URL",
        help="the address at which people open it behind a proxy, with any path",
    )
    option(
        "--sign-in",
        type=Path,
        metavar="FILE",
        help="a TOML file: an OpenID Connect provider, and who is allowed",
    )
    option("--no-browser", action="store_true", help="do not open a browser")
    option("--no-autosave", action="store_true", help="keep nobody's work on this computer")
    option("--autosave-folder", type=Path, default=usual.autosave_folder, metavar="FOLDER")
    option(
        "--autosave-days",
        type=float,
        default=usual.autosave_days,
        metavar="DAYS",
        help="%(default)g by default",
    )
    option("--scheduler", metavar="ADDRESS", help="a Dask scheduler for batches of searches")
    option("--end-with-parent", action="store_true", help=argparse.SUPPRESS)
    given = parser.parse_args(arguments)
    try:
        public = None if given.public_url is None else network.public_url(given.public_url)
        port, sign_in = given.port, None
        if given.sign_in is not None:
            # The provider knows one address, so the next free port will not do.
            port = network.USUAL_PORT if port is None else port
            sign_in = settings.read(
                given.sign_in, network.address_for_sign_in(given.host, port, public)
            )
            guard.check_streamlit()
        sources = tuple(open_paths(given.paths))
        telling = Telling(
            columns=told_columns(given.column),
            tables=told_tables(given.table),
            **told_drawing(given),
        )
    except InputError as error:
        print(error, file=sys.stderr)
        return 2
    folder = None if given.no_autosave else given.autosave_folder
    server.OPTIONS = server.Options(
        sources, folder, given.autosave_days, given.scheduler, telling, sign_in
    )

    options = network.options(given.host, public)
    options |= {"server.headless": given.no_browser, "browser.gatherUsageStats": False}
    options |= {} if port is None else {"server.port": port}
    for notice in sign_in.notices() if sign_in else network.notices(given.host, public):
        print(notice, file=sys.stderr)
    network.stop_address_look_ups()
    # A search needs the interpreter's lock between its slices, and must not queue long behind a page for it.
    sys.setswitchinterval(0.0005)
    if given.end_with_parent:
        when_parent_ends(lambda: signal.raise_signal(signal.SIGTERM))
    server.start_kernels()
    # With autosave off, what earlier starts kept does not expire, but their copies of uploads still go.
    days = None if given.no_autosave else given.autosave_days
    serving.run(options, sign_in, housekeeping.running(given.autosave_folder, days))
    return 0


if __name__ == "__main__":
    sys.exit(main())
