"""The file that `--sign-in` names. No message repeats a secret."""

import hmac
import json
import re
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass, field
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from dashboard import network
from qapcore import InputError

SHORTEST_SECRET = 32
_TEXTS = ("server_metadata_url", "client_id", "client_secret", "cookie_secret")
_DOMAIN = r"[a-z0-9-]+(\.[a-z0-9-]+)+"
_TENANT_ID = r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}"
_LISTS = {
    "allowed_addresses": (rf"[^@\s*,]+@{_DOMAIN}", "ann@example.com"),
    "allowed_domains": (_DOMAIN, "example.com"),
    "allowed_tenants": (_TENANT_ID, "aaaabbbb-0000-cccc-1111-dddd2222eeee"),
}
_PEOPLE = ("allowed_addresses", "allowed_domains")
_TRUST = "trust_unverified_email"
_MICROSOFT_HOSTS = re.compile(
    r"(.+\.)?(microsoftonline\.(com|us|cn)|windows\.net|chinacloudapi\.cn|ciamlogin\.com)"
)


@dataclass(frozen=True)
class SignIn:
    server_metadata_url: str
    client_id: str
    client_secret: str = field(repr=False)
    cookie_secret: str = field(repr=False)
    allowed_addresses: frozenset[str]
    allowed_domains: frozenset[str]
    allowed_tenants: frozenset[str]
    redirect_uri: str
    trust_unverified_email: bool = False

    def notices(self) -> list[str]:
        address = self.redirect_uri.removesuffix("oauth2callback")
        lines = [
            f"Sign-in is on. Open {address} (the provider must allow the redirect URI {self.redirect_uri})."
        ]
        if not _is_private_line(address):
            lines.append(
                "Warning: without https://, anyone on the network can read the data and take over a sign-in."
            )
        return lines

    def for_streamlit(self) -> dict[str, Any]:
        # Tied to the provider and the site, so that a cookie from an earlier or another set-up signs nobody in.
        purpose = json.dumps([self.server_metadata_url, self.client_id, self.redirect_uri]).encode()
        secret = hmac.new(self.cookie_secret.encode(), purpose, "sha256").hexdigest()
        return {name: getattr(self, name) for name in (*_TEXTS, "redirect_uri")} | {
            "cookie_secret": secret
        }


def read(path: Path, address: str) -> SignIn:
    """`address` is where people open the dashboard, with no slash at its end."""
    try:
        given = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise InputError(f'--sign-in "{path}" cannot be read: {error.strerror}.') from None
    except ValueError as error:
        why = error if isinstance(error, tomllib.TOMLDecodeError) else "it is not in UTF-8"
        raise InputError(f'--sign-in "{path}" is not TOML: {why}.') from None
    if faults := list(_faults(given)):
        raise InputError(f'--sign-in "{path}": {fault}.' for fault in faults)
    if not all(map(find_spec, ("authlib", "httpx"))):
        raise InputError(
            '--sign-in needs the extra "sign-in": python -m pip install --editable ".[sign-in]"'
        )
    given |= {name: frozenset(entry.lower() for entry in given.get(name, ())) for name in _LISTS}
    given["allowed_tenants"] = given["allowed_tenants"] or _tenants_named_by(
        given["server_metadata_url"]
    )
    if is_microsoft(given["server_metadata_url"]) and not given["allowed_tenants"]:
        raise InputError(
            f'--sign-in "{path}": with Microsoft, allowed_tenants must list your Directory (tenant) ID.'
        )
    return SignIn(**given, redirect_uri=f"{address}/oauth2callback")


def is_microsoft(url: str) -> bool:
    """Tell whether an issuer, or its metadata, is that of Microsoft Entra ID."""
    return bool(_MICROSOFT_HOSTS.fullmatch(urlsplit(url).hostname or ""))


def _tenants_named_by(url: str) -> frozenset[str]:
    return frozenset(re.findall(_TENANT_ID, url.lower()) if is_microsoft(url) else ())


def _faults(given: dict[str, Any]) -> Iterator[str]:
    known = (*_TEXTS, *_LISTS, _TRUST)
    yield from (f'"{name}" is not one of {", ".join(known)}' for name in given if name not in known)
    for name in _TEXTS:
        if not isinstance(value := given.get(name), str) or not value.strip():
            yield f"{name} is needed, as text in quotes"
        elif name == "cookie_secret" and len(value) < SHORTEST_SECRET:
            yield f"{name} needs at least {SHORTEST_SECRET} random characters"
        elif name == "server_metadata_url" and not _is_private_line(value):
            yield f"{name} must be an https:// address (http:// only on loopback)"
    for name, (pattern, example) in _LISTS.items():
        if not isinstance(entries := given.get(name, []), list):
            yield f'{name} must be a list, such as ["{example}"]'
            continue
        for entry in entries:
            if not (
                isinstance(entry, str) and entry.isascii() and re.fullmatch(pattern, entry.lower())
            ):
                yield f'{name} holds "{entry}", but needs entries such as "{example}", in ASCII and with no wildcard'
    if not isinstance(given.get(_TRUST, False), bool):
        yield f"{_TRUST} must be true or false, without quotes"
    if not any(given.get(name) for name in _PEOPLE):
        yield f"nobody is allowed, so fill in {' or '.join(_PEOPLE)}"


def _is_private_line(url: str) -> bool:
    try:
        parts = urlsplit(url)
        if not parts.hostname or parts.port == 0:
            return False
    except ValueError:
        return False
    return parts.scheme == "https" or (
        parts.scheme == "http" and network.is_loopback(parts.hostname)
    )
