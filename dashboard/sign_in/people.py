"""Deciding who is let in, from the claims that the sign-in provider makes about them."""

import json
from collections.abc import Mapping
from typing import Any

from dashboard.sign_in.settings import SignIn, is_microsoft

GOOGLE_ISSUERS = ("https://accounts.google.com", "accounts.google.com")
# Google runs this domain itself, so its accounts have no hosted domain.
GMAIL_DOMAIN = "gmail.com"


def refusal(claims: Mapping[str, Any], settings: SignIn) -> str | None:
    """Say why the person with these claims is kept out, or return None if they are let in."""
    if claims.get("is_logged_in") is not True:
        return "You are not signed in."
    if not _has_identity(claims):
        return "The sign-in service did not give this account's identity and email address."
    if not _is_of_allowed_tenant(claims, settings):
        return "This account belongs to an organisation that may not use this dashboard."
    if not _is_verified(claims, settings):
        return "The sign-in service has not verified this account's email address."
    address = claims["email"].lower()
    mailbox, _, domain = address.partition("@")
    is_address_listed = address in settings.allowed_addresses
    is_domain_listed = mailbox != "" and domain in settings.allowed_domains
    # Beyond ASCII, another letter can have a listed one as its lower case.
    if not (is_address_listed or is_domain_listed) or not claims["email"].isascii():
        return "This account is not on the list of those who may use this dashboard."
    if not is_address_listed and not _is_managed(claims, domain, settings):
        return "This account is not managed by the organisation whose address it uses."
    return None


def _has_identity(claims: Mapping[str, Any]) -> bool:
    """Say whether the issuer, the subject and the email address are all given as text."""
    values = [claims.get(name) for name in ("iss", "sub", "email")]
    return all(isinstance(value, str) and value != "" for value in values)


def _is_of_allowed_tenant(claims: Mapping[str, Any], settings: SignIn) -> bool:
    """Say whether the account's tenant is allowed.

    The tenant is checked for every Microsoft account, and for others if any tenant is listed.
    """
    if is_microsoft(claims["iss"]) or settings.allowed_tenants:
        return str(claims.get("tid")).lower() in settings.allowed_tenants
    return True


def _is_verified(claims: Mapping[str, Any], settings: SignIn) -> bool:
    """Say whether the provider has verified the email address. If it is silent, settings decide.

    Microsoft has the claim `xms_edov` in place of `email_verified`. Some providers send text.
    """
    verdicts = [
        str(claims[name]).lower() for name in ("email_verified", "xms_edov") if name in claims
    ]
    if not verdicts:
        return settings.trust_unverified_email
    return all(verdict in ("true", "1") for verdict in verdicts)


def _is_managed(claims: Mapping[str, Any], domain: str, settings: SignIn) -> bool:
    """Say whether the account passes the check that an allowed organisation runs it.

    `claims` are those of the identity token, and `domain` is the part of the address after the
    @. An account passes if its claim `hd`, the hosted domain, is one of the allowed domains. An
    address at gmail.com passes without `hd`. So does any account of a provider other than
    Google, unless the provider sends that claim.

    The check is needed because anyone who once had an address can keep a private Google account
    under it, and only `hd` shows a managed account.
    """
    if claims["iss"] not in GOOGLE_ISSUERS and "hd" not in claims:
        return True
    return domain == GMAIL_DOMAIN or str(claims.get("hd")).lower() in settings.allowed_domains


def key(claims: Mapping[str, Any], settings: SignIn) -> str | None:
    """Return the key under which a person's work is kept, or None if they are kept out.

    It is made of the issuer and the subject, since an address can pass to someone else. No
    browser's secret can equal it, since none holds a bracket.
    """
    if refusal(claims, settings):
        return None
    return json.dumps([claims["iss"], claims["sub"]])
