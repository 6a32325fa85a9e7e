"""Middleware that keeps strangers from the routes that Streamlit serves outside any page.

Streamlit takes uploads and serves files without asking who is there. To learn that, the guard reads
Streamlit's cookie with private parts of Streamlit. `check_streamlit` tries those parts first.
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

# The pages put nothing there. Downloads go through each tab's connection.
MEDIA_PATH = "/media"
INTERNAL_PATH = "/_stcore"
# The page that offers Sign in needs these.
PUBLIC_INTERNAL_PATHS = (f"{INTERNAL_PATH}/health", f"{INTERNAL_PATH}/host-config")


class Guard:
    """Middleware that lets a stranger do no more than load the page and sign in.

    `base_path` is the path under which the dashboard is served, or "" at the root of its host.
    """

    def __init__(self, app: ASGIApp, settings: SignIn, base_path: str) -> None:
        self.app = app
        self.settings = settings
        self.base_path = base_path

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        """Answer a forbidden HTTP request with 403. Pass on all else, WebSockets included."""
        if scope["type"] != "http" or self._is_allowed(scope):
            await self.app(scope, receive, send)
        else:
            await PlainTextResponse("Forbidden", 403)(scope, receive, send)

    def _is_allowed(self, scope: Scope) -> bool:
        """Say whether an HTTP request may go on to Streamlit.

        Media are refused to everybody. Anybody may read the public paths, and all else needs the
        cookie of a person who is let in.
        """
        path = scope["path"].removeprefix(self.base_path)
        if path.startswith(MEDIA_PATH):
            return False
        is_public = path in PUBLIC_INTERNAL_PATHS or not path.startswith(INTERNAL_PATH)
        if is_public and scope["method"] in ("GET", "HEAD"):
            return True
        claims = _claims_in(HTTPConnection(scope).cookies)
        return people.refusal(claims, self.settings) is None


def _claims_in(cookies: dict[str, str]) -> Mapping[str, Any]:
    """Read who has signed in. A cookie that is missing or wrongly signed gives no claims."""
    from streamlit.web.server.starlette.starlette_server_config import USER_COOKIE_NAME
    from streamlit.web.server.starlette.starlette_websocket import _get_signed_cookie_with_chunks

    try:
        payload = _get_signed_cookie_with_chunks(cookies, USER_COOKIE_NAME)
        return dict(json.loads(payload)) if payload else {}
    except ValueError:
        return {}


def check_streamlit() -> None:
    """Raise InputError unless this Streamlit's private parts work as the guard expects."""
    try:
        is_as_expected = _reads_only_signed_cookies() and _routes_are_guarded()
    except Exception:  # A private part can be missing or changed in any way.
        is_as_expected = False
    if not is_as_expected:
        raise InputError(
            f"--sign-in cannot guard Streamlit {streamlit.__version__}, "
            "whose cookies or routes are not as expected. Install a version that it is tested "
            'with: python -m pip install "streamlit>=1.68,<1.70"'
        )


def _reads_only_signed_cookies() -> bool:
    """Say whether a genuine cookie gives its claims, and a forged or an unsigned one gives none."""
    from streamlit.web.server.starlette.starlette_app_utils import create_signed_value
    from streamlit.web.server.starlette.starlette_auth_routes import _create_signed_value_wrapper
    from streamlit.web.server.starlette.starlette_server_config import USER_COOKIE_NAME

    claims = {"sub": "a test"}
    unsigned = json.dumps(claims)
    genuine = _create_signed_value_wrapper(USER_COOKIE_NAME, unsigned).decode()
    forged = create_signed_value("another secret", USER_COOKIE_NAME, unsigned).decode()
    return (
        _claims_in({USER_COOKIE_NAME: genuine}) == claims
        and _claims_in({USER_COOKIE_NAME: forged}) == {}
        and _claims_in({USER_COOKIE_NAME: unsigned}) == {}
    )


def _routes_are_guarded() -> bool:
    """Say whether Streamlit serves media, uploads and metrics under the paths that are guarded."""
    from streamlit.web.server.starlette import starlette_routes as routes

    return (
        f"/{routes.BASE_ROUTE_MEDIA}" == MEDIA_PATH
        and f"/{routes.BASE_ROUTE_UPLOAD_FILE}".startswith(INTERNAL_PATH)
        and f"/{routes.ROUTE_METRICS}".startswith(INTERNAL_PATH)
    )
