"""A real nginx with a configuration from docs/hosting.md."""

import base64
import os
import re
import shutil
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

from tests.browser.driver import free_port, wait_until
from tests.helpers import ROOT, missing

HEADER = "X-Remote-User"
PASSWORDS = {"planner1": "first secret", "planner2": "second secret"}
# Streamlit lets in any websocket from localhost, which would hide a configuration that does not pass the host.
HOST = "planning.test"
# What a system's nginx.conf gives: it includes the site's file. One process, with all its files in one folder.
_MAIN = """
daemon off; master_process off; pid nginx.pid; events {}
http {
    access_log off; client_body_temp_path temp; proxy_temp_path temp;
    fastcgi_temp_path temp; uwsgi_temp_path temp; scgi_temp_path temp;
    include siteline.conf;
}
"""


def signed_in(name):
    return {"Authorization": "Basic " + base64.b64encode(f"{name}:{PASSWORDS[name]}".encode()).decode()}


def _documented(path):
    blocks = re.findall(r"```nginx\n(.*?)```", (ROOT / "docs" / "hosting.md").read_text(), re.DOTALL)
    (block,) = (one for one in blocks if f"location {path}/ " in one)
    return block


def _listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def nginx(server):
    """In front of a server, at the root or under the server's path. Gives its own port. It never runs as root."""
    program = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
    if not program or not shutil.which("openssl"):
        missing("nginx or openssl is not on PATH: install them")
    behind, port = urlsplit(server), free_port()
    with tempfile.TemporaryDirectory() as name:  # pytest's own folders are closed to other users
        folder = Path(name)
        site = _documented(behind.path).replace("/etc/nginx", name).replace(":8501", f":{behind.port}")
        (folder / "siteline.conf").write_text(site.replace("listen 443", f"listen 127.0.0.1:{port}"))
        (folder / "nginx.conf").write_text(_MAIN)
        (folder / "siteline.passwords").write_text("".join(f"{one}:{{PLAIN}}{PASSWORDS[one]}\n" for one in PASSWORDS))
        user = "nobody" if os.getuid() == 0 else None
        if user:
            shutil.chown(folder, user)
        certify = f"openssl req -x509 -newkey rsa:2048 -nodes -subj /CN={HOST} -keyout siteline.key -out siteline.crt"
        subprocess.run(certify.split(), cwd=folder, user=user, check=True, capture_output=True)
        process = subprocess.Popen([program, "-p", folder, "-c", "nginx.conf", "-e", "stderr"], user=user)
        try:
            wait_until(lambda: process.poll() is not None or _listens(port))
            assert process.poll() is None, "nginx refused the configuration"
            yield port
        finally:
            process.kill()
            process.wait()
