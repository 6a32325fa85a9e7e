"""The command and the nginx configuration exactly as in docs/team.md, with Chromium in front."""

import os
import re
import shlex
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import openpyxl
import pytest

import qapcore
from tests.browser.driver import (
    SCREEN,
    Person,
    SealedServer,
    free_port,
    lacks_chromium,
    wait_for_port,
)
from tests.places import ROOT, SAMPLE_FOLDER

NGINX = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
if not os.environ.get("QAPCORE_REQUIRE_BROWSER") and (
    not NGINX or not shutil.which("openssl") or lacks_chromium()
):
    pytest.skip("The proxy tests need nginx, openssl and Chromium.", allow_module_level=True)

GUIDE = (ROOT / "docs" / "team.md").read_text(encoding="utf-8")
# Chromium takes this name to loopback without asking DNS. To Streamlit it is as foreign as any
# other.
NAME = "team.localhost"
ANN = {"username": "ann", "password": "only-for-this-test"}
NOBODY = 65534
FRAME = """daemon off;
pid nginx.pid;
events {}
http {
    access_log off;
    client_body_temp_path body;
    proxy_temp_path proxy;
    fastcgi_temp_path fastcgi;
    uwsgi_temp_path uwsgi;
    scgi_temp_path scgi;
    include site.conf;
}
"""


def swapped(text, swaps):
    for old, new in swaps.items():
        assert old in text
        text = text.replace(old, new)
    return text


@contextmanager
def nginx(site, port):
    """Run nginx on loopback, and never as root.

    It gets a folder of its own, since only their owner can enter pytest's folders.
    """
    assert NGINX, "nginx is not installed."
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        certify = (
            f"openssl req -x509 -newkey rsa:2048 -nodes -subj /CN={NAME} "
            "-keyout team.key -out team.crt"
        )
        subprocess.run(certify.split(), cwd=folder, check=True, capture_output=True)
        hashed = subprocess.check_output(["openssl", "passwd", "-6", ANN["password"]], text=True)
        (folder / "team.passwords").write_text(f"{ANN['username']}:{hashed}")
        (folder / "nginx.conf").write_text(FRAME)
        here = {
            "listen 443": f"listen 127.0.0.1:{port}",
            "team.example.com": NAME,
            "/etc/nginx": name,
        }
        (folder / "site.conf").write_text(swapped(site, here))
        user = {}
        if os.geteuid() == 0:
            user = {"user": NOBODY, "group": NOBODY, "extra_groups": []}
            for path in (folder, *folder.iterdir()):
                os.chown(path, NOBODY, NOBODY)
        command, log = (
            [NGINX, "-p", name, "-c", folder / "nginx.conf", "-e", "stderr"],
            folder / "nginx.log",
        )
        with (
            log.open("w") as file,
            subprocess.Popen(command, stdout=file, stderr=file, **user) as process,
        ):
            try:
                wait_for_port(process, port, log)
                yield
            finally:
                process.terminate()
                print(log.read_text())


@pytest.mark.parametrize("path", ["/layout/", "/"])
def test_upload_download_and_refresh_through_nginx(browser, tmp_path, path):
    port = free_port()
    (site,) = re.findall(r"```nginx\n(.*?)```", GUIDE, re.DOTALL)
    (line,) = re.findall(r"^qap-dashboard (--public-url .*)", GUIDE, re.MULTILINE)
    url = f"https://{NAME}:{port}{path}"
    arguments = shlex.split(
        swapped(line, {"https://team.example.com/layout/": url, "--port 8501": ""})
    )
    server = SealedServer(tmp_path, *arguments)
    site = swapped(site, {":8501": f":{server.port}", "/layout/": path})
    # Above the size that nginx takes by default.
    book = openpyxl.load_workbook(SAMPLE_FOLDER / "gym.xlsx")
    book.properties.description = os.urandom(1_200_000).hex()
    book.save(upload := tmp_path / "large-gym.xlsx")
    assert upload.stat().st_size > 2**20

    options = {"viewport": SCREEN, "ignore_https_errors": True}
    with server, nginx(site, port), browser.new_context(**options, http_credentials=ANN) as context:
        requests = []
        context.on("request", lambda request: requests.append(request.url))
        person = Person(context, url.removesuffix("/"))
        person.upload(upload)
        person.press("Find a better layout")
        person.go("Results")
        person.sees("Members would walk 5.33 km less each day")
        assert person.page.url.startswith(f"{url}results")
        assert (
            "Assignment"
            in openpyxl.load_workbook(person.download("Download as Excel", tmp_path)).sheetnames
        )
        person.page.reload()
        person.sees("Members would walk 5.33 km less each day")
        person.settle()
        assert qapcore.read(person.download("Save", tmp_path)).layouts
        assert [
            one for one in requests if not one.startswith((url.removesuffix("/"), "data:", "blob:"))
        ] == []

        with browser.new_context(
            **options, http_credentials=ANN | {"password": "wrong"}
        ) as stranger:
            assert stranger.new_page().goto(url).status == 401
        assert (
            server.handshake("https://other.test", f"{NAME}:{port}", path.removesuffix("/")) == 403
        )
    assert server.attempts == []
    assert "Traceback" not in server.log.read_text()
