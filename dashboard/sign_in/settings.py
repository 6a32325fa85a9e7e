"""Reading and checking the TOML file that `--sign-in` names. No message repeats a secret."""

import hmac
import json
import re
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from dashboard import network
from qapcore import InputError


class _ListFormat(NamedTuple):
    """The regular expression that each entry of a list must match, and an example for messages."""

    pattern: str
    example: str


SHORTEST_COOKIE_SECRET = 32
_CALLBACK = "oauth2callback"
_DOMAIN_PATTERN = r"[a-z0-9-]+(\.[a-z0-9-]+)+"
_TENANT_ID_PATTERN = r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}"
_MICROSOFT_HOSTS = re.compile(
    r"(.+\.)?(microsoftonline\.(com|us|cn)|windows\.net|chinacloudapi\.cn|ciamlogin\.com)"
)

# The keys that the file may have.
_TEXT_KEYS = ("server_metadata_url", "client_id", "client_secret", "cookie_secret")
_LIST_KEYS = {
    "allowed_addresses": _ListFormat(rf"[^@\s*,]+@{_DOMAIN_PATTERN}", "ann@example.com"),
    "allowed_domains": _ListFormat(_DOMAIN_PATTERN, "example.com"),
    "allowed_tenants": _ListFormat(_TENANT_ID_PATTERN, "aaaabbbb-0000-cccc-1111-dddd2222eeee"),
}
_TRUST_KEY = "trust_unverified_email"


@dataclass(frozen=True)
class SignIn:
    """An OpenID Connect provider, and who may sign in through it. The lists are in lower case.

    Attributes:
        server_metadata_url: The address of the provider's discovery document.
        client_id: The dashboard's name at the provider.
        client_secret: The dashboard's password at the provider.
        cookie_secret: The secret from which the key that signs cookies is derived.
        allowed_addresses: The email addresses that are let in.
        allowed_domains: The domains whose addresses are let in.
        allowed_tenants: Microsoft tenant IDs. If any are given, an account must have one.
        redirect_uri: Where the provider sends people back to.
        trust_unverified_email: Whether an address counts if the provider does not say whether it
            has verified it.
    """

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
        """Return the lines to print at the start: the address, and a warning if it is insecure."""
        address = self.redirect_uri.removesuffix(_CALLBACK)
        lines = [
            f"Sign-in is on. Open {address} "
            f"(the provider must allow the redirect URI {self.redirect_uri})."
        ]
        if not _is_secure_url(address):
            lines.append(
                "Warning: without https://, "
                "anyone on the network can read the data and take over a sign-in."
            )
        return lines

    def for_streamlit(self) -> dict[str, Any]:
        """Return the `auth` section of Streamlit's secrets.

        Its cookie secret is tied to the provider and the site, so that a cookie from an earlier or
        another set-up signs nobody in.
        """
        set_up = json.dumps([self.server_metadata_url, self.client_id, self.redirect_uri])
        tied_secret = hmac.new(self.cookie_secret.encode(), set_up.encode(), "sha256").hexdigest()
        return {
            "server_metadata_url": self.server_metadata_url,
            "client_id": self.client_id,
            "client_secret": self.client_secret,
            "cookie_secret": tied_secret,
            "redirect_uri": self.redirect_uri,
        }


def read(path: Path, address: str) -> SignIn:
    """Read the sign-in settings from a file.

    `address` is where people open the dashboard, with no slash at its end. Raises InputError if the
    file is faulty, or the libraries for signing in are not installed.
    """
    values = _load_toml(path)
    faults = list(_faults(values))
    if faults:
        raise InputError(f'--sign-in "{path}": {fault}.' for fault in faults)
    if not (find_spec("authlib") and find_spec("httpx")):
        raise InputError(
            '--sign-in needs the extra "sign-in": python -m pip install --editable ".[sign-in]"'
        )
    for name in _LIST_KEYS:
        values[name] = frozenset(entry.lower() for entry in values.get(name, ()))
    metadata_url = values["server_metadata_url"]
    if is_microsoft(metadata_url) and not values["allowed_tenants"]:
        # The address of a single tenant's metadata names that tenant.
        values["allowed_tenants"] = frozenset(re.findall(_TENANT_ID_PATTERN, metadata_url.lower()))
        if not values["allowed_tenants"]:
            raise InputError(
                f'--sign-in "{path}": '
                "with Microsoft, allowed_tenants must list your Directory (tenant) ID."
            )
    return SignIn(**values, redirect_uri=f"{address}/{_CALLBACK}")


def _load_toml(path: Path) -> dict[str, Any]:
    """Return the file's keys and values. Raises InputError if it cannot be read as TOML."""
    try:
        return tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise InputError(f'--sign-in "{path}" cannot be read: {error.strerror}.') from None
    except ValueError as error:
        reason = error if isinstance(error, tomllib.TOMLDecodeError) else "it is not in UTF-8"
        raise InputError(f'--sign-in "{path}" is not TOML: {reason}.') from None


def is_microsoft(url: str) -> bool:
    """Say whether the URL of an issuer, or of its metadata, is that of Microsoft Entra ID."""
    host = urlsplit(url).hostname
    return host is not None and _MICROSOFT_HOSTS.fullmatch(host) is not None


def _faults(values: Mapping[str, Any]) -> Iterator[str]:
    """Yield a clause for each thing that is wrong with the file's keys and values."""
    known_keys = (*_TEXT_KEYS, *_LIST_KEYS, _TRUST_KEY)
    for name in values:
        if name not in known_keys:
            yield f'"{name}" is not one of {", ".join(known_keys)}'
    for name in _TEXT_KEYS:
        yield from _text_faults(name, values.get(name))
    for name in _LIST_KEYS:
        yield from _list_faults(name, values.get(name, []))
    if not isinstance(values.get(_TRUST_KEY, False), bool):
        yield f"{_TRUST_KEY} must be true or false, without quotes"
    if not (values.get("allowed_addresses") or values.get("allowed_domains")):
        yield "nobody is allowed, so fill in allowed_addresses or allowed_domains"


def _text_faults(name: str, value: object) -> Iterator[str]:
    """Yield what is wrong with the value of a key that needs text, if anything is."""
    if not isinstance(value, str) or not value.strip():
        yield f"{name} is needed, as text in quotes"
    elif name == "cookie_secret" and len(value) < SHORTEST_COOKIE_SECRET:
        yield f"{name} needs at least {SHORTEST_COOKIE_SECRET} random characters"
    elif name == "server_metadata_url" and not _is_secure_url(value):
        yield f"{name} must be an https:// address (http:// only on loopback)"


def _list_faults(name: str, entries: object) -> Iterator[str]:
    """Yield what is wrong with the value of a key that needs a list, entry by entry."""
    pattern, example = _LIST_KEYS[name]
    if not isinstance(entries, list):
        yield f'{name} must be a list, such as ["{example}"]'
        return
    for entry in entries:
        is_ascii_text = isinstance(entry, str) and entry.isascii()
        if not (is_ascii_text and re.fullmatch(pattern, entry.lower())):
            yield (
                f'{name} holds "{entry}", '
                f'but needs entries such as "{example}", in ASCII and with no wildcard'
            )


def _is_secure_url(url: str) -> bool:
    """Say whether a URL is well formed, and either uses https or uses http on loopback."""
    try:
        parts = urlsplit(url)
        if not parts.hostname or parts.port == 0:
            return False
    except ValueError:
        return False
    if parts.scheme == "http":
        return network.is_loopback(parts.hostname)
    return parts.scheme == "https"
