"""The secret in a cookie by which a browser owns its projects, where nobody signs in."""

import re
import secrets
from collections.abc import Mapping

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.types import ASGIApp, Message, Receive, Scope, Send

COOKIE_NAME = "qapcore_browser"
COOKIE_SECONDS = 365 * 24 * 3600
SECRET_BYTES = 16
# So many bytes make 22 characters of URL-safe base64.
_SECRET_PATTERN = re.compile(r"[\w-]{22}", re.ASCII)


def given_or_new(cookies: Mapping[str, str]) -> str:
    """Return the secret in a browser's cookies, or a new one if they have no well-formed one."""
    secret = cookies.get(COOKIE_NAME)
    if isinstance(secret, str) and _SECRET_PATTERN.fullmatch(secret):
        return secret
    return secrets.token_urlsafe(SECRET_BYTES)


def _is_page_load(scope: Scope) -> bool:
    """Say whether a request is a browser's for a page of HTML."""
    if scope["type"] != "http":
        return False
    return "text/html" in HTTPConnection(scope).headers.get("accept", "")


def _cookie_header(scope: Scope) -> str:
    """Return the value of the Set-Cookie header that gives or renews the requester's secret."""
    secret = given_or_new(HTTPConnection(scope).cookies)
    cookie = f"{COOKIE_NAME}={secret}; Path=/; Max-Age={COOKIE_SECONDS}; HttpOnly; SameSite=Lax"
    if scope["scheme"] == "https":
        cookie += "; Secure"
    return cookie


class SecretCookie:
    """Middleware that sets or renews the cookie with each page that a browser loads.

    The server must set it. Safari deletes a cookie that a script has set, after seven days without
    a visit.
    """

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        """Pass a request on, and add the cookie to the response if it is a page."""
        if not _is_page_load(scope):
            await self.app(scope, receive, send)
            return
        cookie = _cookie_header(scope)

        async def send_with_cookie(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.append("Set-Cookie", cookie)
                # A proxy's cache would hand this secret to the next browser.
                headers["Cache-Control"] = "no-store"
            await send(message)

        await self.app(scope, receive, send_with_cookie)
