"""Finds out whether encryption is why a server cannot be reached.

It shakes hands itself, since the driver keeps only the failure of a host's first address, and with some schemes none.
"""

import socket
import ssl
from urllib.parse import urlsplit

USUAL_PORT = 7687
TIMEOUT_S = 2

# OpenSSL's codes for a certificate that fails its check.
_NOT_YET_VALID, _EXPIRED = 9, 10
_SELF_SIGNED = 18
_UNKNOWN_ISSUER = (2, 19, 20, 21)
_OTHER_HOST = (62, 64)  # by name, by IP address


def explain_encryption(uri: str) -> str | None:
    """The cause and the remedy, or None if encryption does not seem to be at fault."""
    parts = urlsplit(uri)
    host = parts.hostname or ""
    plain_scheme, _, security = parts.scheme.partition("+")
    try:
        connection = socket.create_connection((host, parts.port or USUAL_PORT), TIMEOUT_S)
    except (OSError, ValueError):
        return None
    with connection:
        failure = _shake_hands(connection, host)

    if isinstance(failure, ssl.SSLCertVerificationError):
        return None if security == "ssc" else _explain_certificate(failure, host, plain_scheme)
    if failure is None and not security:
        return f"It encrypts its connections. Begin NEO4J_URI with {plain_scheme}+s://."
    if failure and security and not isinstance(failure, TimeoutError):
        return (
            f"It would not set up encryption, which {parts.scheme}:// asks for. Check that this is its Bolt port. "
            f"If it does not encrypt, begin NEO4J_URI with {plain_scheme}://."
        )
    return None


def _shake_hands(connection: socket.socket, host: str) -> OSError | None:
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)  # as the driver's: the default context is stricter
    context.load_default_certs()
    try:
        context.wrap_socket(connection, server_hostname=host).close()
    except OSError as error:
        return error
    return None


def _explain_certificate(error: ssl.SSLCertVerificationError, host: str, plain_scheme: str) -> str:
    unchecked = f"begin NEO4J_URI with {plain_scheme}+ssc://, which encrypts but does not check the certificate"
    if error.verify_code == _SELF_SIGNED:
        return f"Its certificate is self-signed. If you trust the server, {unchecked}."
    if error.verify_code in _UNKNOWN_ISSUER:
        return (
            "Its certificate comes from an authority that this machine does not know. "
            f"Name that authority's certificate in SSL_CERT_FILE, or {unchecked}."
        )
    if error.verify_code in _OTHER_HOST:
        return f"Its certificate is not for the host {host}. In NEO4J_URI, use the name that the certificate has."
    if error.verify_code == _EXPIRED:
        return "Its certificate has expired. Have it renewed, or check this machine's clock."
    if error.verify_code == _NOT_YET_VALID:
        return "Its certificate is not valid yet. Check this machine's clock."
    return f"Its certificate was refused: {error.verify_message}. Have it replaced, or {unchecked}."
