"""Who the provider says someone is, and whether they are let in."""

import json
from collections.abc import Mapping
from typing import Any

from dashboard.sign_in.settings import SignIn, is_microsoft

GOOGLE_ISSUERS = ("https://accounts.google.com", "accounts.google.com")
# Google runs this domain itself, so its accounts have no hosted domain.
GMAIL = "gmail.com"


def refusal(claims: Mapping[str, Any], settings: SignIn) -> str | None:
    """Say why this person is kept out, or return None if they are let in."""
    if claims.get("is_logged_in") is not True:
        return "You are not signed in."
    if not all(
        isinstance(claims.get(name), str) and claims[name] for name in ("iss", "sub", "email")
    ):
        return "The sign-in service did not give this account's identity and email address."
    needs_tenant = is_microsoft(claims["iss"]) or settings.allowed_tenants
    if needs_tenant and str(claims.get("tid")).lower() not in settings.allowed_tenants:
        return "This account belongs to an organisation that may not use this dashboard."
    if not _is_verified(claims, settings):
        return "The sign-in service has not verified this account's email address."
    address = claims["email"].lower()
    name, _, domain = address.partition("@")
    is_listed = address in settings.allowed_addresses or (
        name and domain in settings.allowed_domains
    )
    # Beyond ASCII, another letter can have a listed one as its lower case.
    if not is_listed or not claims["email"].isascii():
        return "This account is not on the list of those who may use this dashboard."
    if address not in settings.allowed_addresses and not _is_managed(claims, domain, settings):
        return "This account is not managed by the organisation whose address it uses."
    return None


def _is_verified(claims: Mapping[str, Any], settings: SignIn) -> bool:
    """Microsoft has the claim `xms_edov` in place of `email_verified`. Some providers send theirs as text."""
    verdicts = [
        str(claims[name]).lower() for name in ("email_verified", "xms_edov") if name in claims
    ]
    if not verdicts:
        return settings.trust_unverified_email
    return all(verdict in ("true", "1") for verdict in verdicts)


def _is_managed(claims: Mapping[str, Any], domain: str, settings: SignIn) -> bool:
    """Anyone who once had an address can keep a private Google account under it. Only `hd` shows a managed account."""
    if claims["iss"] not in GOOGLE_ISSUERS and "hd" not in claims:
        return True
    return domain == GMAIL or str(claims.get("hd")).lower() in settings.allowed_domains


def key(claims: Mapping[str, Any], settings: SignIn) -> str | None:
    """What a person's work is kept under, or None if they are kept out.

    Not the address, which can pass to someone else. No browser's secret can equal it, since none holds a bracket.
    """
    return None if refusal(claims, settings) else json.dumps([claims["iss"], claims["sub"]])
