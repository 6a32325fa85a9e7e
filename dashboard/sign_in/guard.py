"""Streamlit takes uploads and serves files outside any page, and asks nobody who they are. The guard does.

To know who asks, it reads Streamlit's cookie with private parts of Streamlit. `check_streamlit` tries them first.
"""

import json
from collections.abc import Mapping
from typing import Any

import streamlit
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Receive, Scope, Send

from dashboard.sign_in import people
from dashboard.sign_in.settings import SignIn
from qapcore import InputError

# The pages put nothing there. Downloads go through each tab's own connection.
MEDIA = "/media"
INTERNAL = "/_stcore"
# The page that offers Sign in needs these.
OPEN_TO_ALL = (f"{INTERNAL}/health", f"{INTERNAL}/host-config")


class Guard:
    """Middleware that lets a stranger do no more than load the page and sign in."""

    def __init__(self, app: ASGIApp, settings: SignIn, base: str) -> None:
        self.app, self.settings, self.base = app, settings, base

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or self._is_allowed(scope):
            await self.app(scope, receive, send)
        else:
            await PlainTextResponse("Forbidden", 403)(scope, receive, send)

    def _is_allowed(self, scope: Scope) -> bool:
        path = scope["path"].removeprefix(self.base)
        if path.startswith(MEDIA):
            return False
        if scope["method"] in ("GET", "HEAD") and (
            path in OPEN_TO_ALL or not path.startswith(INTERNAL)
        ):
            return True
        return people.refusal(_claims_in(HTTPConnection(scope).cookies), self.settings) is None


def _claims_in(cookies: dict[str, str]) -> Mapping[str, Any]:
    """Read who has signed in. A cookie that is missing or wrongly signed gives no claims."""
    from streamlit.web.server.starlette.starlette_server_config import USER_COOKIE_NAME
    from streamlit.web.server.starlette.starlette_websocket import _get_signed_cookie_with_chunks

    try:
        return dict(json.loads(_get_signed_cookie_with_chunks(cookies, USER_COOKIE_NAME) or "{}"))
    except ValueError:
        return {}


def check_streamlit() -> None:
    """Raise InputError unless the private parts of this version of Streamlit work as the guard expects."""
    try:
        is_as_expected = _reads_only_signed_cookies() and _routes_are_guarded()
    except Exception:  # A private part can be missing or changed in any way.
        is_as_expected = False
    if not is_as_expected:
        raise InputError(
            f"--sign-in cannot guard Streamlit {streamlit.__version__}, whose cookies or routes are not as expected. "
            'Install a version that it is tested with: python -m pip install "streamlit>=1.68,<1.70"'
        )


def _reads_only_signed_cookies() -> bool:
    from streamlit.web.server.starlette.starlette_app_utils import create_signed_value
    from streamlit.web.server.starlette.starlette_auth_routes import _create_signed_value_wrapper
    from streamlit.web.server.starlette.starlette_server_config import USER_COOKIE_NAME

    claims = {"sub": "a test"}
    text = json.dumps(claims)
    genuine = _create_signed_value_wrapper(USER_COOKIE_NAME, text).decode()
    forged = create_signed_value("another secret", USER_COOKIE_NAME, text).decode()
    return [_claims_in({USER_COOKIE_NAME: cookie}) for cookie in (genuine, forged, text)] == [
        claims,
        {},
        {},
    ]


def _routes_are_guarded() -> bool:
    from streamlit.web.server.starlette import starlette_routes as routes

    internal = (routes.BASE_ROUTE_UPLOAD_FILE, routes.ROUTE_METRICS)
    return f"/{routes.BASE_ROUTE_MEDIA}" == MEDIA and all(
        f"/{route}".startswith(INTERNAL) for route in internal
    )
