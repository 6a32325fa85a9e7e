"""The secret in a cookie by which a browser owns its projects, where nobody signs in."""

import re
import secrets
from collections.abc import Mapping

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.types import ASGIApp, Message, Receive, Scope, Send

COOKIE = "qapcore_browser"
SECRET_BYTES = 16
COOKIE_SECONDS = 365 * 24 * 3600
_SECRET = re.compile(r"[\w-]{22}", re.ASCII)


def given_or_new(cookies: Mapping[str, str]) -> str:
    """Give the browser's secret, or a new one if it has none."""
    given = cookies.get(COOKIE)
    return (
        given
        if isinstance(given, str) and _SECRET.fullmatch(given)
        else secrets.token_urlsafe(SECRET_BYTES)
    )


class SecretCookie:
    """Middleware that sets or renews the cookie with each page that a browser loads.

    The server must set it. Safari deletes a cookie that a script has set after seven days without a visit.
    """

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or "text/html" not in HTTPConnection(scope).headers.get(
            "accept", ""
        ):
            return await self.app(scope, receive, send)
        secret = given_or_new(HTTPConnection(scope).cookies)
        cookie = f"{COOKIE}={secret}; Path=/; Max-Age={COOKIE_SECONDS}; HttpOnly; SameSite=Lax"
        if scope["scheme"] == "https":
            cookie += "; Secure"

        async def send_with_cookie(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.append("Set-Cookie", cookie)
                # A proxy's cache would hand this secret to the next browser.
                headers["Cache-Control"] = "no-store"
            await send(message)

        await self.app(scope, receive, send_with_cookie)
