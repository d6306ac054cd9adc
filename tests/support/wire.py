"""A TCP relay on loopback in front of the tests' own Neo4j, which can hold a commit back or cut its connections."""

import socket
import socketserver
import threading
from contextlib import suppress
from urllib.parse import urlsplit

from tests.support.processes import TIMEOUT_S

COMMIT = b"\x00\x02\xb0\x12\x00\x00"  # Bolt: one chunk that holds the message 0x12, which has no fields


class Wire(socketserver.ThreadingTCPServer):
    """The first commit of a transaction that ran `statement` is not passed on until the test says so.

    `swap` is some bytes in the server's answers, and as many that the client gets in their place.
    """

    daemon_threads = True

    def __init__(self, uri, statement=None, swap=(b"", b"")):
        super().__init__(("127.0.0.1", 0), None)
        self.uri = f"bolt://127.0.0.1:{self.server_address[1]}"
        self.requests = []  # what the client of each connection has sent
        self._target = urlsplit(uri).hostname, urlsplit(uri).port
        self._statement, self._swap = statement, swap
        self._pairs, self._held, self._holding, self._answered = [], None, threading.Event(), threading.Event()
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def __exit__(self, *exception):
        self.shutdown()
        self.server_close()
        self.cut()
        self.lose_commit()

    def await_commit(self):
        assert self._holding.wait(TIMEOUT_S), "the statement was never committed"

    def cut(self):
        """Breaks every connection, but for the server's half of the one whose commit is held."""
        for end in [end for pair in self._pairs for end in pair]:
            if not self._held or end is not self._held[0]:
                _break(end)

    def lose_commit(self):
        if self._held:
            _break(self._held[0])

    def deliver_commit(self):
        """The server gets the commit, and its answer is lost."""
        server, data = self._held
        server.sendall(data)
        assert self._answered.wait(TIMEOUT_S)
        _break(server)

    def finish_request(self, client, address):
        server = socket.create_connection(self._target)
        for end in client, server:
            end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
        self._pairs.append((client, server))
        threading.Thread(target=self._pass_answers, args=(server, client), daemon=True).start()
        sent = bytearray()
        self.requests.append(sent)
        with suppress(OSError):
            while data := client.recv(1 << 16):
                sent += data
                if data.endswith(COMMIT) and self._is_to_hold(sent):
                    self._held = server, data
                    self._holding.set()
                    client.recv(1)  # returns once the client dies or is cut off
                    return
                server.sendall(data)
        _break(server)

    def _is_to_hold(self, sent):
        return self._statement and self._statement.encode() in sent and not self._held

    def _pass_answers(self, server, client):
        with server, suppress(OSError):
            while data := server.recv(1 << 16):
                if self._held and server is self._held[0]:
                    self._answered.set()
                else:
                    client.sendall(data.replace(*self._swap))
        _break(client)


def _break(end):
    with suppress(OSError):
        end.shutdown(socket.SHUT_RDWR)
