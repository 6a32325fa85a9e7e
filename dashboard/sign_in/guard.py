"""Streamlit serves downloads and takes uploads outside any page, and asks nobody who they are. This does."""

import json
from collections import defaultdict, deque

from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.web.server.starlette.starlette_server_config import USER_COOKIE_NAME
from streamlit.web.server.starlette.starlette_websocket import _get_signed_cookie_with_chunks

from dashboard.sign_in import people
from dashboard.sign_in.settings import SignIn

DOWNLOADS_REMEMBERED = 200
_GUARDED = ("/media", "/_stcore/upload_file", "/_stcore/metrics")


class Guard:
    """A file under /media goes only to a person whose own click made it. Pages must put nothing else there."""

    def __init__(self, app: ASGIApp, settings: SignIn, base: str) -> None:
        self.app, self.settings, self.base = app, settings, base
        self.downloads: defaultdict[str, deque[str]] = defaultdict(lambda: deque(maxlen=DOWNLOADS_REMEMBERED))

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        path = scope.get("path", "").removeprefix(self.base)
        if scope["type"] == "websocket" and (person := self._person(scope)):
            await self.app(scope, receive, self._noting_downloads(person, send))
        elif scope["type"] != "http" or not path.startswith(_GUARDED):
            await self.app(scope, receive, send)
        elif (person := self._person(scope)) and (not path.startswith("/media") or path in self.downloads[person]):
            await self.app(scope, receive, _never_cached(send))
        else:
            await PlainTextResponse("Forbidden", 403)(scope, receive, _never_cached(send))

    def _person(self, scope: Scope) -> str | None:
        try:
            cookie = _get_signed_cookie_with_chunks(HTTPConnection(scope).cookies, USER_COOKIE_NAME)
            return people.key(json.loads(cookie), self.settings) if cookie else None
        except ValueError:
            return None

    def _noting_downloads(self, person: str, send: Send) -> Send:
        async def noting(message: Message) -> None:
            # Only the answer to a click counts: a page's text could quote the address of someone else's file.
            data = message.get("bytes") or b""
            if b"/media/" in data and (url := ForwardMsg.FromString(data).backend_operation_response.deferred_file.url):
                self.downloads[person].append(url)
            await send(message)

        return noting


def _never_cached(send: Send) -> Send:
    """A proxy's cache would hand the file to the next person who asks."""

    async def marking(message: Message) -> None:
        if message["type"] == "http.response.start":
            others = [header for header in message.get("headers", ()) if header[0].lower() != b"cache-control"]
            message = {**message, "headers": [*others, (b"cache-control", b"no-store")]}
        await send(message)

    return marking
