"""Who the provider says someone is, and whether they are let in."""

import json
from collections.abc import Mapping
from typing import Any

from dashboard.sign_in.settings import SignIn


def refusal(claims: Mapping[str, Any], settings: SignIn) -> str | None:
    """Why this person is kept out, or None if they are let in."""
    if claims.get("is_logged_in") is not True:
        return "You are not signed in."
    if not all(isinstance(claims.get(name), str) and claims[name] for name in ("iss", "sub", "email")):
        return "The sign-in service did not give this account's identity and email address."
    # Some providers leave the claim out, and some send it as text.
    if str(claims.get("email_verified", True)).lower() != "true":
        return "The sign-in service has not verified this account's email address."
    address = claims["email"].lower()
    name, _, domain = address.partition("@")
    listed = address in settings.allowed_addresses or (name and domain in settings.allowed_domains)
    # Beyond ASCII, another letter can have a listed one as its lower case.
    if not listed or not claims["email"].isascii():
        return "This account is not on the list of those who may use this dashboard."
    return None


def key(claims: Mapping[str, Any], settings: SignIn) -> str | None:
    """What a person's work is kept under, or None if they are kept out.

    Not the address, which can pass to someone else. No browser's secret can equal it, since none holds a bracket.
    """
    return None if refusal(claims, settings) else json.dumps([claims["iss"], claims["sub"]])
