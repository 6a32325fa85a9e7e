"""Running Streamlit with what its command line cannot take: middleware, secrets and a lifespan."""

import sys
import threading
import webbrowser
from collections.abc import AsyncIterator
from contextlib import AbstractContextManager, asynccontextmanager
from pathlib import Path
from typing import Any

import streamlit as st
from starlette.middleware import Middleware

from dashboard import network
from dashboard.browser_secret import SecretCookie
from dashboard.sign_in.guard import Guard
from dashboard.sign_in.settings import SignIn

SCRIPT = Path(__file__).resolve().with_name("app.py")


def run(
    options: dict[str, Any], sign_in: SignIn | None, housekeeping: AbstractContextManager[None]
) -> None:
    """Serve the dashboard until it is stopped.

    `options` are Streamlit's configuration. `housekeeping` is entered for as long as the server
    runs. Without `sign_in`, each browser owns its projects by a secret in a cookie.
    """
    base_path = options.get("server.baseUrlPath", "")

    @asynccontextmanager
    async def lifespan(_: st.App) -> AsyncIterator[None]:
        if not (options["server.headless"] or sign_in):
            _open_browser(options["server.address"], base_path)
        with housekeeping:
            yield

    if sign_in:
        middleware = Middleware(Guard, settings=sign_in, base_path=base_path)
        secrets = {"auth": sign_in.for_streamlit()}
        config = options | _options_for_sign_in(base_path)
    else:
        middleware = Middleware(SecretCookie)
        secrets = None
        config = options
    # Streamlit looks for config.toml beside the first argument.
    sys.argv = [str(SCRIPT)]
    st.App(SCRIPT, secrets=secrets, lifespan=lifespan, middleware=[middleware]).run(config=config)


def _open_browser(host: str, base_path: str) -> None:
    """Open the dashboard in a browser. The server must have started, for its port to be known."""
    address = network.local_address(host, st.get_option("server.port")) + base_path
    # Some browsers do not return until they are closed.
    threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()


def _options_for_sign_in(base_path: str) -> dict[str, Any]:
    """Return the options of Streamlit that sign-in fixes, whatever its configuration files say."""
    return {
        # The guard must know the path, and nothing else may open another way in.
        "server.baseUrlPath": base_path,
        "server.enableAgentApi": False,
        "server.trustedUserHeaders": "{}",
        # The message has the loopback address, at which signing in fails behind a proxy.
        "logger.hideWelcomeMessage": True,
    }
