"""The local server's ports, memory and settings."""

import socket
import sys
from dataclasses import dataclass

import psutil

from ...cypher.browser_kit import parameters_command

HOST = "127.0.0.1"

# Community Edition has no setting that keeps Browser off the internet, so the web browser is told to.
BROWSER_POLICY = (
    "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; font-src 'self' data:; "
    "base-uri 'none'; object-src 'none'; frame-ancestors 'none'; "
    f"connect-src 'self' ws://{HOST}:* ws://localhost:* http://{HOST}:* http://localhost:*"
)


@dataclass(frozen=True)
class Ports:
    bolt: int
    http: int


USUAL_PORTS = Ports(bolt=7687, http=7474)


def free_ports(wanted: Ports) -> Ports:
    """The wanted ports where they are free, else others. Port 0 asks for any."""
    with socket.socket() as bolt, socket.socket() as http:
        return Ports(_bind(bolt, wanted.bolt), _bind(http, wanted.http))


def _bind(probe: socket.socket, port: int) -> int:
    # Without this a port just closed seems busy for a minute. Other systems would let it share a busy one.
    if sys.platform == "linux":
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        probe.bind((HOST, port))
    except OSError:
        probe.bind((HOST, 0))
    return int(probe.getsockname()[1])


def _share_of_memory_mib(share: float, least: int, most: int) -> int:
    return min(most, max(least, int(psutil.virtual_memory().total * share) >> 20))


def heap_mib() -> int:
    return _share_of_memory_mib(1 / 4, 512, 4096)


def settings(ports: Ports) -> str:
    """The text of neo4j.conf."""
    values = {
        "server.default_listen_address": HOST,
        "server.default_advertised_address": HOST,
        "server.bolt.listen_address": f"{HOST}:{ports.bolt}",
        "server.bolt.advertised_address": f"{HOST}:{ports.bolt}",
        "server.http.enabled": "true",
        "server.http.listen_address": f"{HOST}:{ports.http}",
        "server.http.advertised_address": f"{HOST}:{ports.http}",
        "server.bolt.enabled": "true",
        "server.https.enabled": "false",
        "server.memory.pagecache.size": f"{_share_of_memory_mib(1 / 8, 256, 2048)}m",
        "dbms.security.auth_enabled": "true",
        "browser.post_connect_cmd": parameters_command(),
        # Nothing is sent anywhere.
        "dbms.usage_report.enabled": "false",
        "client.allow_telemetry": "false",
        "server.bolt.telemetry.enabled": "false",
        "dbms.security.http_static_content_security_policy_header": BROWSER_POLICY,
        # By default the server idles for 10 s when told to stop.
        "internal.dbms.bolt.netty_server_shutdown_quiet_period": "0",
        # By default each database reserves 256 MiB of log, and keeps up to 2 GiB for backups.
        "db.tx_log.preallocate": "false",
        "db.tx_log.rotation.size": "64m",
        "db.tx_log.rotation.retention_policy": "keep_none",
    }
    return "# Written anew at each start.\n" + "".join(f"{key}={value}\n" for key, value in values.items())
