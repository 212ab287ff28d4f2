"""A web server on the loopback interface, whose answers a test writes."""

import ssl
import time
from contextlib import contextmanager, suppress
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from ipaddress import ip_address
from threading import Thread

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"

    def do_GET(self):
        server, self.close_connection = self.server, True
        server.requests.append(self)
        answers = server.answers.get(self.path.partition("?")[0], [page(status=404)])
        with suppress(OSError):
            (answers.pop(0) if len(answers) > 1 else answers[0])(self)

    def log_message(self, *_):
        pass


class Server(ThreadingHTTPServer):
    def __init__(self, tls):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.scheme, self.connections = "https" if tls else "http", 0
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.answers, self.requests = {}, []
        self.host = f"127.0.0.1:{self.server_port}"

    def get_request(self):
        self.connections += 1
        return super().get_request()

    def serve(self, *answers, path="/gauge.csv"):
        """The answers are given in turn, and the last for ever. Gives their address."""
        self.answers[path] = list(answers)
        self.requests.clear()
        return f"{self.scheme}://{self.host}{path}"


@contextmanager
def running_server(monkeypatch, folder, tls=None):
    for name in ("http_proxy", "https_proxy", "all_proxy"):
        monkeypatch.delenv(name, raising=False)
        monkeypatch.delenv(name.upper(), raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setenv("NETRC", str(folder / "no netrc"))
    with Server(tls) as server:
        Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


def certified(authority_path, address="127.0.0.1", days=1):
    """A server's TLS settings, with a certificate from a new authority, whose own is written to the path."""
    authority_key, key = (ec.generate_private_key(ec.SECP256R1()) for _ in range(2))
    now, pem = datetime.now(UTC), serialization.Encoding.PEM

    def certificate(name, key, days, *extensions):
        issuer, subject = (x509.Name.from_rfc4514_string(f"CN={each}") for each in ("Test authority", name))
        dates = now - timedelta(9), now + timedelta(days)
        builder = x509.CertificateBuilder(
            issuer, subject, key.public_key(), x509.random_serial_number(), *dates
        )
        for extension in (
            *extensions,
            x509.SubjectKeyIdentifier.from_public_key(key.public_key()),
            x509.AuthorityKeyIdentifier.from_issuer_public_key(authority_key.public_key()),
        ):
            builder = builder.add_extension(extension, critical=isinstance(extension, x509.BasicConstraints))
        return builder.sign(authority_key, hashes.SHA256()).public_bytes(pem)

    signs = x509.KeyUsage(*[False] * 5, True, True, False, False)
    authority_path.write_bytes(
        certificate("Test authority", authority_key, 1, x509.BasicConstraints(True, None), signs)
    )
    own = authority_path.with_name("server.pem")
    own.write_bytes(
        key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
        + certificate(
            "Test server", key, days, x509.SubjectAlternativeName([x509.IPAddress(ip_address(address))])
        )
    )
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(own)
    return tls


def page(body="", status=200, **headers):
    """Content_Length=None leaves that header out. A request whose condition holds gets 304."""
    data = body.encode() if isinstance(body, str) else body

    def answer(handler):
        pairs = (("If-None-Match", "ETag"), ("If-Modified-Since", "Last_Modified"))
        is_same = any(handler.headers.get(asked, "") == headers.get(own) for asked, own in pairs)
        handler.send_response(304 if is_same else status)
        for name, value in ({"Content_Length": len(data), "Connection": "close"} | headers).items():
            if value is not None:
                handler.send_header(name.replace("_", "-"), value)
        handler.end_headers()
        handler.wfile.write(b"" if is_same else data)

    return answer


def drip(start):
    """After `start`, a byte now and then for some seconds."""

    def answer(handler):
        handler.wfile.write(start)
        for _ in range(150):
            time.sleep(0.02)
            handler.wfile.write(b"1")

    return answer
