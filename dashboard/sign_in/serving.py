"""Starting Streamlit with the provider's secrets and the guard, neither of which its command line can take."""

import sys
from pathlib import Path
from typing import Any

import streamlit as st
from starlette.middleware import Middleware

from dashboard.sign_in.guard import Guard
from dashboard.sign_in.settings import SignIn


def run(script: Path, options: dict[str, Any], settings: SignIn) -> None:
    # The guard must know the path, and nothing in Streamlit's own configuration may open another way in.
    base = options.get("server.baseUrlPath", "")
    fixed = {"server.baseUrlPath": base, "server.enableAgentApi": False, "server.trustedUserHeaders": "{}"}
    # It would print the loopback address, at which signing in fails behind a proxy.
    fixed["logger.hideWelcomeMessage"] = True
    # Streamlit looks for config.toml beside the first argument.
    sys.argv = [str(script)]
    guard = Middleware(Guard, settings=settings, base=base)
    st.App(script, secrets={"auth": settings.for_streamlit()}, middleware=[guard]).run(config=options | fixed)
