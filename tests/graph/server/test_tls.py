"""What is said when encryption is at fault. The server is a TLS socket on loopback, which hangs up."""

import socketserver
import ssl
import threading
from contextlib import contextmanager, suppress
from datetime import UTC, datetime

import pytest
import trustme

from oecplan.core.errors import DatabaseError
from oecplan.graph.connection import Server, open_driver

TRUSTED, UNKNOWN = trustme.CA(), trustme.CA()
HOST = "127.0.0.1"


def year(number):
    return datetime(number, 1, 1, tzinfo=UTC)


def issued(authority, name=HOST, **validity):
    return authority.issue_cert(name, **validity).private_key_and_cert_chain_pem.bytes()


SELF_SIGNED = UNKNOWN.private_key_pem.bytes() + UNKNOWN.cert_pem.bytes()
GOOD = issued(TRUSTED)


class Handshake(socketserver.BaseRequestHandler):
    def handle(self):
        if self.server.context:
            with suppress(OSError):
                self.server.context.wrap_socket(self.request, server_side=True).close()


@contextmanager
def listening(context):
    with socketserver.TCPServer((HOST, 0), Handshake) as server:
        server.context = context
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server.server_address[1]
        finally:
            server.shutdown()


@pytest.fixture
def refusal(tmp_path, monkeypatch):
    """The message for a server with this key and certificate, or for one that does not encrypt."""
    TRUSTED.cert_pem.write_to_path(tmp_path / "trusted.pem")
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "trusted.pem"))

    def connect(scheme, identity, host=HOST):
        context = None
        if identity:
            (tmp_path / "server.pem").write_bytes(identity)
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(tmp_path / "server.pem")
        with listening(context) as port, pytest.raises(DatabaseError) as caught:
            open_driver(Server(f"{scheme}://{host}:{port}", "neo4j", "password", None))
        return str(caught.value)

    return connect


@pytest.mark.parametrize("host", [HOST, "localhost"])
@pytest.mark.parametrize("scheme", ["bolt", "neo4j"])
def test_a_self_signed_certificate_is_named_with_its_remedy(refusal, scheme, host):
    message = refusal(f"{scheme}+s", SELF_SIGNED, host)
    assert "self-signed" in message and f" {scheme}+ssc://" in message


@pytest.mark.parametrize(
    ("identity", "host", "cause"),
    [
        (issued(TRUSTED, not_before=year(2001), not_after=year(2002)), HOST, "has expired"),
        (issued(TRUSTED, not_before=year(2901), not_after=year(2902)), HOST, "not valid yet"),
        (issued(TRUSTED, "db.example.org"), HOST, "not for the host 127.0.0.1"),
        (issued(TRUSTED, "db.example.org"), "localhost", "not for the host localhost"),
    ],
    ids=["expired", "early", "address", "name"],
)
def test_other_faults_of_a_certificate_are_told_apart(refusal, identity, host, cause):
    message = refusal("neo4j+s", identity, host)
    assert cause in message and "self-signed" not in message and "+ssc" not in message


@pytest.mark.parametrize("chain", [b"", UNKNOWN.cert_pem.bytes()], ids=["alone", "with its root"])
def test_a_private_authority_can_be_named(refusal, chain):
    assert "SSL_CERT_FILE" in refusal("bolt+s", issued(UNKNOWN) + chain)


@pytest.mark.parametrize(
    ("scheme", "identity", "advice"),
    [
        ("bolt", GOOD, "with bolt+s://"),
        ("neo4j", SELF_SIGNED, "with neo4j+ssc://"),
        ("neo4j+s", None, "with neo4j://"),
        ("bolt+ssc", None, "with bolt://"),
        ("bolt", None, "Check that it is running"),
        ("bolt+s", GOOD, "Check that it is running"),
        ("bolt+ssc", SELF_SIGNED, "Check that it is running"),
    ],
    ids=lambda value: "certificate" if isinstance(value, bytes) else None,
)
def test_the_scheme_is_blamed_only_if_it_does_not_suit_the_server(refusal, scheme, identity, advice):
    assert advice in refusal(scheme, identity)
