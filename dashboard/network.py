"""Who can reach the server, and under which names."""

import re
from dataclasses import dataclass
from ipaddress import IPv6Address, ip_address
from typing import Any
from urllib.parse import SplitResult, urlsplit

from qapcore import InputError

DEFAULT_HOST = "127.0.0.1"
DEFAULT_PORT = 8501
LOOPBACK_NAMES = (DEFAULT_HOST, "localhost", "::1")
# A server that listens on one of these hosts listens on every address.
_WILDCARD_HOSTS = ("", "0.0.0.0", "::")
# Browsers leave these ports out of an origin.
_PORT_OF_SCHEME = {"http": 80, "https": 443}
# No "*": Streamlit would take it for a wildcard.
_HOST_NAME_PATTERN = re.compile(r"[a-z0-9_-]+(\.[a-z0-9_-]+)*\.?")
# Only what browsers, proxies and Streamlit's routes all leave as it is. So no "." or "..".
_PATH_PATTERN = re.compile(r"(/(?!\.\.?(/|$))[A-Za-z0-9._~-]+)*")


@dataclass(frozen=True)
class PublicUrl:
    """Where people open the dashboard, spelt as their browsers will send it.

    Attributes:
        host: The host's name in ASCII, or its IP address without brackets.
        origin: The scheme and the host, with the port unless that is the scheme's usual one.
        path: The path, with no slash at its end. It is "" at the root.
    """

    host: str
    origin: str
    path: str


def public_url(text: str) -> PublicUrl:
    """Parse the value of `--public-url`. Raises InputError, with the reason, if it will not do."""

    def refusal(reason: str) -> InputError:
        example = "https://team.example.com/layout/"
        return InputError(f'--public-url "{text}" {reason}. An example: {example}')

    if not text.lower().startswith(("http://", "https://")):
        raise refusal("must begin with http:// or https://")
    try:
        parts = urlsplit(text)
        host = _normalised_host(parts)
    except ValueError:
        raise refusal("needs one host name or IP address") from None
    if not _has_valid_port(parts):
        raise refusal("needs a port from 1 to 65535, or none")
    if "@" in parts.netloc:
        raise refusal("cannot hold a user name or a password")
    if "?" in text or "#" in text:
        raise refusal("cannot hold a ? or #")
    path = parts.path.removesuffix("/")
    if not _PATH_PATTERN.fullmatch(path):
        raise refusal(
            "needs a path of plain names (a-z, A-Z, 0-9 and - . _ ~) "
            "between single slashes, or none"
        )
    origin = f"{parts.scheme}://{_host_in_url(host)}"
    if parts.port not in (None, _PORT_OF_SCHEME[parts.scheme]):
        origin += f":{parts.port}"
    return PublicUrl(host, origin, path)


def _normalised_host(parts: SplitResult) -> str:
    """Return a URL's host as browsers spell it: a compressed IPv6 address, or a name in ASCII.

    Raises ValueError if the URL has no valid host.
    """
    if parts.hostname is None:
        raise ValueError(parts.netloc)
    if "[" in parts.netloc:
        return str(IPv6Address(parts.hostname))
    name = parts.hostname.encode("idna").decode()
    if not _HOST_NAME_PATTERN.fullmatch(name):
        raise ValueError(parts.hostname)
    return name


def _has_valid_port(parts: SplitResult) -> bool:
    """Say whether a URL has a port from 1 to 65535, or none."""
    try:
        return parts.port != 0
    except ValueError:
        return False


def _host_in_url(host: str) -> str:
    """Return a host as it is written in a URL, where an IPv6 address has brackets."""
    return f"[{host}]" if ":" in host else host


def is_loopback(host: str) -> bool:
    """Say whether a host is "localhost" or a loopback address, which only this computer reaches."""
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def listening_options(host: str, public: PublicUrl | None) -> dict[str, Any]:
    """Return Streamlit's options for listening on a host, perhaps behind a proxy at `public`.

    They leave out `browser.serverAddress`, with which Streamlit would print and open the public
    name with this server's scheme and port.
    """
    options: dict[str, Any] = {"server.address": host}
    names = [*LOOPBACK_NAMES, host]
    if public:
        names.append(public.host)
        options["server.corsAllowedOrigins"] = [public.origin]
        options["server.baseUrlPath"] = public.path
    # Where the names are known, refusing the rest keeps out a site that points its own name at
    # this server.
    if public or is_loopback(host):
        options["server.allowedHosts"] = [name for name in dict.fromkeys(names) if name]
    return options


def address_for_sign_in(host: str, port: int, public: PublicUrl | None) -> str:
    """Return the dashboard's one address for the sign-in provider, with no slash at its end.

    Raises InputError if the server listens beyond loopback and has no public URL.
    """
    if public:
        return public.origin + public.path
    if not is_loopback(host):
        raise InputError(
            "--sign-in beyond loopback needs --public-url, the address at which people open it."
        )
    return public_url(local_address(host, port)).origin


def local_address(host: str, port: int) -> str:
    """Return the URL at which a browser on this computer reaches a server that listens there."""
    if host in _WILDCARD_HOSTS:
        host = "localhost"
    return f"http://{_host_in_url(host)}:{port}"


def notices(host: str, public: PublicUrl | None) -> list[str]:
    """Return the lines that a server without sign-in prints at its start.

    They give the public address if there is one, and warn if the server listens beyond loopback.
    """
    lines = []
    if public:
        lines.append(
            f"Through the proxy, open {public.origin}{public.path}/ "
            "(any sign-in is up to the proxy)."
        )
    if not is_loopback(host):
        lines.append(
            f"Warning: listening on {host or 'every address'}, beyond this computer's loopback. "
            "Anyone who can reach this address can use the dashboard. There is no sign-in."
        )
    return lines


def stop_address_look_ups() -> None:
    """Keep Streamlit from asking the internet for this computer's addresses.

    It does that to print them, and to judge an unknown origin. No option turns it off, so the
    look-ups are replaced by ones that find nothing.
    """
    from streamlit import net_util

    for name in ("get_internal_ip", "get_external_ip"):
        setattr(net_util, name, lambda: None)
