"""The sign-in file, and whom it lets in."""

import json

import pytest

from dashboard import browser_secret, launch, network, server, serving
from dashboard.sign_in import people, settings
from tests.browser.driver import SealedServer

GOOD = {
    "server_metadata_url": "https://provider.test/.well-known/openid-configuration",
    "client_id": "layout",
    "client_secret": "hush-client",
    "cookie_secret": "hush" * 8,
    "allowed_domains": ["Work.test"],
    "allowed_addresses": ["Bob@guest.test"],
}
ANN = {"is_logged_in": True, "iss": "https://provider.test", "sub": "1", "email": "ann@work.test"}
ANN["email_verified"] = True
TENANT, OTHER_TENANT = (
    "aaaabbbb-0000-cccc-1111-dddd2222eeee",
    "9188040d-6c67-4c5b-b112-36a304b66dad",
)
MICROSOFT = "https://login.microsoftonline.com/{}/v2.0"


@pytest.fixture
def file(tmp_path):
    def write(**changes):
        lines = [
            f"{name} = {json.dumps(value)}"
            for name, value in (GOOD | changes).items()
            if value is not None
        ]
        (path := tmp_path / "sign-in.toml").write_text("\n".join(lines))
        return path

    return write


@pytest.fixture
def served(monkeypatch):
    calls = []
    monkeypatch.setattr(serving, "run", lambda *given: calls.append(given[:2]))
    monkeypatch.setattr(launch, "reduce_garbage_collection", lambda: None)
    monkeypatch.setattr("sys.setswitchinterval", lambda seconds: None)
    monkeypatch.setattr(network, "stop_address_look_ups", lambda: None)
    monkeypatch.setattr(server, "start_kernels", lambda: None)
    monkeypatch.setattr(server, "OPTIONS", server.OPTIONS)
    return calls


@pytest.fixture
def refused(served, capsys):
    def start(path, *more):
        assert launch.main(["--sign-in", str(path), *more]) == 2
        assert served == []
        message = capsys.readouterr().err
        assert "hush" not in message
        return message

    return start


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"allowed_domains": [], "allowed_addresses": None}, "nobody is allowed"),
        ({"allowed_domains": "work.test"}, "must be a list"),
        *(
            ({"allowed_domains": [entry]}, "entries such as")
            for entry in ("", "*.work.test", "@work.test", 1)
        ),
        ({"allowed_addresses": ["*@work.test"]}, "no wildcard"),
        ({"allowed_domain": ["work.test"]}, "is not one of"),
        ({"allowed_tenants": ["work.test"]}, "entries such as"),
        ({"trust_unverified_email": "yes"}, "true or false"),
        (
            {
                "server_metadata_url": MICROSOFT.format("common")
                + "/.well-known/openid-configuration"
            },
            "allowed_tenants",
        ),
        ({"client_id": None}, "client_id is needed"),
        ({"client_secret": " "}, "client_secret is needed"),
        ({"cookie_secret": "hush"}, "at least 32"),
        *(
            ({"server_metadata_url": url}, "https://")
            for url in ("http://provider.test", "https://", "https://[")
        ),
    ],
)
def test_a_fault_in_the_file_stops_the_start(file, refused, changes, words):
    assert words in refused(file(**changes))


def test_what_else_stops_the_start(file, refused, tmp_path, monkeypatch):
    assert "cannot be read" in refused(tmp_path / "missing.toml")
    assert "cannot be read" in refused("")
    file().write_text("client_secret = hush")
    assert "is not TOML" in refused(tmp_path / "sign-in.toml")
    assert "needs --public-url" in refused(file(), "--host", "0.0.0.0")
    monkeypatch.setattr(settings, "find_spec", lambda name: None)
    assert ".[sign-in]" in refused(file())


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("starlette_websocket._get_signed_cookie_with_chunks", None),
        ("starlette_websocket._get_signed_cookie_with_chunks", lambda cookies, name: None),
        (
            "starlette_websocket._get_signed_cookie_with_chunks",
            lambda cookies, name: b'{"sub": "a test"}',
        ),
        ("starlette_routes.BASE_ROUTE_MEDIA", "files"),
        ("starlette_routes.ROUTE_METRICS", "metrics"),
    ],
)
def test_a_streamlit_whose_private_parts_differ_stops_the_start(
    file, refused, monkeypatch, name, value
):
    monkeypatch.setattr(f"streamlit.web.server.starlette.{name}", value)
    assert "cannot guard Streamlit" in refused(file())


@pytest.mark.parametrize(
    ("more", "address", "warns"),
    [
        ([], "http://127.0.0.1:8501", False),
        (
            ["--host", "0.0.0.0", "--public-url", "https://team.test/a/"],
            "https://team.test/a",
            False,
        ),
        (["--public-url", "http://team.test"], "http://team.test", True),
    ],
)
def test_a_good_start(file, served, capsys, more, address, warns):
    assert launch.main(["--sign-in", str(file()), *more]) == 0
    ((options, sign_in),), message = served, capsys.readouterr().err
    assert (options["server.port"], sign_in.redirect_uri) == (8501, f"{address}/oauth2callback")
    assert ("Warning" in message) == warns
    assert "no sign-in" not in message
    assert "hush" not in message + repr(server.OPTIONS)


@pytest.mark.parametrize(
    ("claims", "let_in"),
    [
        *(({"email": email}, True) for email in ("ANN@work.TEST", "bob@Guest.test")),
        *(
            ({"email": f"ann@{domain}"}, False)
            for domain in ("a.work.test", "homework.test", "work.test.a.test")
        ),
        *(
            ({"email": email}, False)
            for email in ("eve@guest.test", "a@b@work.test", "@work.test", "work.test")
        ),
        ({"email": "ann@wor\N{KELVIN SIGN}.test"}, False),
        *(({"email_verified": said}, True) for said in (True, "true")),
        *(({"email_verified": said}, False) for said in (False, "false", None)),
        *(({name: None}, False) for name in ANN),
    ],
)
def test_who_is_let_in(file, claims, let_in):
    assert bool(people.key(ANN | claims, settings.read(file(), "https://team.test"))) == let_in


def is_let_in(path, **claims):
    given = {name: value for name, value in (ANN | claims).items() if value is not None}
    return people.refusal(given, settings.read(path, "https://team.test")) is None


def test_an_address_that_nobody_vouches_for_is_refused_unless_the_file_trusts_it(file):
    assert not is_let_in(file(), email_verified=None)
    assert is_let_in(file(trust_unverified_email=True), email_verified=None)
    assert not is_let_in(file(trust_unverified_email=True), email_verified=False)


@pytest.mark.parametrize(
    ("claims", "let_in"),
    [
        ({"hd": "Work.test"}, True),
        ({}, False),
        ({"hd": "other.test"}, False),
        ({"email": "bob@guest.test"}, True),
    ],
)
def test_with_google_a_domain_counts_only_for_the_accounts_that_it_manages(file, claims, let_in):
    assert is_let_in(file(), iss="https://accounts.google.com", **claims) == let_in


@pytest.mark.parametrize(
    "given",
    [
        {"allowed_tenants": [TENANT.upper()]},
        {"server_metadata_url": MICROSOFT.format(TENANT) + "/metadata"},
    ],
)
def test_with_microsoft_the_tenant_must_be_listed_and_must_own_the_address(file, given):
    def signs_in(tenant, **claims):
        return is_let_in(
            file(**given), iss=MICROSOFT.format(tenant), tid=tenant, email_verified=None, **claims
        )

    assert signs_in(TENANT, xms_edov=True)
    assert not signs_in(OTHER_TENANT, xms_edov=True)
    assert not signs_in(TENANT, xms_edov=False)
    assert not signs_in(TENANT)


def test_a_person_is_an_issuer_and_a_subject_and_never_a_cookie(file):
    sign_in = settings.read(file(), "https://team.test")
    ann = people.key(ANN, sign_in)
    assert ann == people.key(ANN | {"email": "renamed@work.test"}, sign_in)
    assert ann not in [people.key(ANN | {name: "other"}, sign_in) for name in ("iss", "sub")]
    assert not browser_secret._SECRET_PATTERN.fullmatch(
        people.key(ANN | {"iss": "a" * 7, "sub": "b" * 7}, sign_in)
    )


def test_other_sites_are_still_refused_and_the_start_asks_nobody(file, tmp_path):
    with SealedServer(
        tmp_path, "--sign-in", file(), "--public-url", "https://team.test/a/"
    ) as sealed:
        assert sealed.handshake("https://team.test", path="/a") == 101
        assert sealed.handshake("https://other.test", path="/a") == 403
        assert sealed.handshake("https://other.test", "other.test", "/a") == 403
    assert sealed.attempts == []


def test_another_provider_ends_earlier_sign_ins(file):
    one = settings.read(file(), "https://team.test")
    other = settings.read(file(server_metadata_url="https://other.test"), "https://team.test")
    assert one.for_streamlit()["cookie_secret"] != other.for_streamlit()["cookie_secret"]
