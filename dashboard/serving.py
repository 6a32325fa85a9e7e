"""Running Streamlit, with what its command line cannot take: middleware, secrets, and work at the start and the end."""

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
    """Serve the dashboard until it is stopped. `options` are Streamlit's."""

    @asynccontextmanager
    async def lifespan(_: st.App) -> AsyncIterator[None]:
        if not (options["server.headless"] or sign_in):
            # Only now is the port known. Some browsers do not return until they are closed.
            path = options.get("server.baseUrlPath", "")
            address = (
                network.local_address(options["server.address"], st.get_option("server.port"))
                + path
            )
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        with housekeeping:
            yield

    middleware, secrets = Middleware(SecretCookie), None
    if sign_in:
        base = options.get("server.baseUrlPath", "")
        middleware, secrets = (
            Middleware(Guard, settings=sign_in, base=base),
            {"auth": sign_in.for_streamlit()},
        )
        options = options | {
            # The guard must know the path, and nothing in Streamlit's own configuration may open another way in.
            "server.baseUrlPath": base,
            "server.enableAgentApi": False,
            "server.trustedUserHeaders": "{}",
            # It would print the loopback address, at which signing in fails behind a proxy.
            "logger.hideWelcomeMessage": True,
        }
    # Streamlit looks for config.toml beside the first argument.
    sys.argv = [str(SCRIPT)]
    st.App(SCRIPT, secrets=secrets, lifespan=lifespan, middleware=[middleware]).run(config=options)
