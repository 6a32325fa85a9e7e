"""Who can reach the server, and under which names."""

import re
from dataclasses import dataclass
from ipaddress import IPv6Address, ip_address
from typing import Any
from urllib.parse import urlsplit

from qapcore import InputError

LOOPBACK = ("127.0.0.1", "localhost", "::1")
USUAL_PORT = 8501
_USUAL_PORTS = {"http": 80, "https": 443}
# No "*": Streamlit would take it for a wildcard.
_NAME = re.compile(r"[a-z0-9_-]+(\.[a-z0-9_-]+)*\.?")
# Only what browsers, proxies and Streamlit's routes all leave as it is.
_PATH = re.compile(r"(/(?!\.\.?(/|$))[A-Za-z0-9._~-]+)*")


@dataclass(frozen=True)
class PublicUrl:
    """Where people open the dashboard, spelt as their browsers will send it. The path has no slash at its end."""

    host: str
    origin: str
    path: str


def public_url(text: str) -> PublicUrl:
    def bad(reason: str) -> InputError:
        return InputError(
            f'--public-url "{text}" {reason}. An example: https://team.example.com/layout/'
        )

    if not text.lower().startswith(("http://", "https://")):
        raise bad("must begin with http:// or https://")
    try:
        parts = urlsplit(text)
        host = _spelt(parts.hostname or "", bracketed="[" in parts.netloc)
    except ValueError:
        raise bad("needs one host name or IP address") from None
    try:
        port = parts.port
    except ValueError:
        port = 0
    if port == 0:
        raise bad("needs a port from 1 to 65535, or none")
    if "@" in parts.netloc:
        raise bad("cannot hold a user name or a password")
    if "?" in text or "#" in text:
        raise bad("cannot hold a ? or #")
    if not _PATH.fullmatch(path := parts.path.removesuffix("/")):
        raise bad(
            "needs a path of plain names (a-z, A-Z, 0-9 and - . _ ~) between single slashes, or none"
        )
    origin = f"{parts.scheme}://" + (f"[{host}]" if ":" in host else host)
    return PublicUrl(
        host, origin if port in (None, _USUAL_PORTS[parts.scheme]) else f"{origin}:{port}", path
    )


def _spelt(host: str, bracketed: bool) -> str:
    if bracketed:
        return str(IPv6Address(host))
    if not _NAME.fullmatch(name := host.encode("idna").decode()):
        raise ValueError(host)
    return name


def is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def options(host: str, public: PublicUrl | None) -> dict[str, Any]:
    """Streamlit's options for listening on this host.

    Not `browser.serverAddress`: Streamlit would print and open the public name with this server's scheme and port.
    """
    told: dict[str, Any] = {"server.address": host}
    names = [*LOOPBACK, host]
    if public:
        names.append(public.host)
        told |= {"server.corsAllowedOrigins": [public.origin], "server.baseUrlPath": public.path}
    # Where the names are known, refusing the rest keeps out a site that points its own name at this server.
    if public or is_loopback(host):
        told["server.allowedHosts"] = [name for name in dict.fromkeys(names) if name]
    return told


def address_for_sign_in(host: str, port: int, public: PublicUrl | None) -> str:
    """The one address to which the provider sends people back."""
    if public:
        return public.origin + public.path
    if not is_loopback(host):
        raise InputError(
            "--sign-in beyond loopback needs --public-url, the address at which people open it."
        )
    return public_url(local_address(host, port)).origin


def local_address(host: str, port: int) -> str:
    """Give the address at which a browser on this computer reaches a server that listens on the host."""
    if host in ("", "0.0.0.0", "::"):
        host = "localhost"
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def notices(host: str, public: PublicUrl | None) -> list[str]:
    """For a server without sign-in."""
    lines = []
    if public:
        lines.append(
            f"Through the proxy, open {public.origin}{public.path}/ (any sign-in is up to the proxy)."
        )
    if not is_loopback(host):
        lines.append(
            f"Warning: listening on {host or 'every address'}, beyond this computer's loopback. "
            "Anyone who can reach this address can use the dashboard. There is no sign-in."
        )
    return lines


def stop_address_look_ups() -> None:
    """Streamlit asks the internet for this computer's addresses, to print them and to judge an unknown origin.

    No option turns that off, so the look-ups are replaced by ones that find nothing.
    """
    from streamlit import net_util

    for name in ("get_internal_ip", "get_external_ip"):
        setattr(net_util, name, lambda: None)
