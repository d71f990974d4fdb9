"""What a hosted dashboard stands behind, on loopback: nginx, and a mock identity provider."""

import json
import re
import shutil
import socket
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread
from urllib.parse import parse_qsl, urlencode, urlsplit

from joserfc import jwt
from joserfc.jwk import RSAKey

from mmal_core.resources import ROOT
from tests.browser.harness import PATIENCE

CLIENT = "mmal"
LOGIN = {"username": "engineer", "password": "for the test"}

# Around the manual's site, as Debian's nginx.conf is: with both logs on.
_MAIN = """daemon off; master_process off; pid nginx.pid;
error_log error.log info;
events {}
http {
    access_log access.log;
    client_body_temp_path temp; proxy_temp_path temp; fastcgi_temp_path temp;
    uwsgi_temp_path temp; scgi_temp_path temp;
    include site.conf;
}"""


def find_nginx() -> str | None:
    return shutil.which("nginx") or shutil.which("/usr/sbin/nginx")


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def nginx(folder: Path, port: int, dashboard_port: int) -> Iterator[None]:
    """The manual's example, with only its ports, its host name and its folders changed."""
    [site] = re.findall(r"```nginx\n(.*?)```", (ROOT / "docs/hosting.md").read_text(), re.DOTALL)
    site = re.sub(r"/etc/ssl|/etc/nginx|/var/log/nginx", str(folder), site)
    site = site.replace("listen 443", f"listen 127.0.0.1:{port}")
    site = site.replace(":8501", f":{dashboard_port}").replace("planning.example.com", "localhost")
    (folder / "site.conf").write_text(site)
    (folder / "nginx.conf").write_text(_MAIN)
    (folder / "mmal.passwords").write_text(f"{LOGIN['username']}:{{PLAIN}}{LOGIN['password']}\n")
    certify = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost"
    certify += " -keyout planning.key -out planning.crt"
    subprocess.run(certify.split(), cwd=folder, check=True, capture_output=True)
    command = [str(find_nginx()), "-p", str(folder), "-c", "nginx.conf", "-e", "error.log"]
    with subprocess.Popen(command) as process:
        try:
            deadline = time.monotonic() + PATIENCE
            while not (folder / "nginx.pid").exists():  # It is written once the port is open.
                assert process.poll() is None and time.monotonic() < deadline
                time.sleep(0.02)
            yield
        finally:
            process.terminate()


class Provider(ThreadingHTTPServer):
    """An OpenID Connect provider that at once signs everyone in with `claims`."""

    def __init__(self) -> None:
        super().__init__(("127.0.0.1", 0), _Requests)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.key = RSAKey.generate_key(2048, auto_kid=True)
        self.claims: dict[str, object] = {}
        Thread(target=self.serve_forever, daemon=True).start()

    def __exit__(self, *_: object) -> None:
        self.shutdown()
        self.server_close()

    def secrets(self, dashboard_url: str) -> str:
        """The text of secrets.toml."""
        return f"""[auth]
            redirect_uri = "{dashboard_url}/oauth2callback"
            cookie_secret = "a long text that is only for this test"
            client_id = "{CLIENT}"
            client_secret = "for the test"
            server_metadata_url = "{self.url}/.well-known/openid-configuration"
        """

    def id_token(self, nonce: str) -> str:
        now = int(time.time())
        usual = {"iss": self.url, "aud": CLIENT, "sub": "1", "iat": now, "exp": now + 3600}
        header = {"alg": "RS256", "kid": self.key.kid}
        return jwt.encode(header, {**usual, "nonce": nonce, **self.claims}, self.key)


class _Requests(BaseHTTPRequestHandler):
    server: Provider

    def do_GET(self) -> None:
        address, url = urlsplit(self.path), self.server.url
        if address.path == "/authorize":
            asked = dict(parse_qsl(address.query))
            answer = urlencode({"code": asked["nonce"], "state": asked["state"]})
            self.send_response(302)
            self.send_header("Location", f"{asked['redirect_uri']}?{answer}")
            self.end_headers()
        elif address.path == "/keys":
            self._send({"keys": [self.server.key.as_dict(private=False)]})
        else:
            endpoints = {
                "authorization_endpoint": f"{url}/authorize",
                "token_endpoint": f"{url}/token",
            }
            self._send({"issuer": url, "jwks_uri": f"{url}/keys", **endpoints})

    def do_POST(self) -> None:
        form = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        token = self.server.id_token(nonce=form["code"])
        self._send({"access_token": "unused", "token_type": "Bearer", "id_token": token})

    def _send(self, content: object) -> None:
        self.send_response(200)
        self.send_header("Content-Type", "application/json")
        self.end_headers()
        self.wfile.write(json.dumps(content).encode())

    def log_message(self, *_: object) -> None:
        pass
