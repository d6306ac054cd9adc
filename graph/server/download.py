"""Downloads files over HTTP, and tries again after the failures that pass."""

import hashlib
import threading
from http import HTTPStatus

import requests
from urllib3.exceptions import HTTPError, InvalidHeader, MaxRetryError
from urllib3.util import Retry

WAITS_S = (1, 2, 4, 8, 16)  # before each further attempt
LONGEST_WAIT_S = 60  # whatever the server asks for
TIMEOUT_S = 30


class DownloadError(Exception):
    """Says why, and never quotes a library, whose messages can hold a proxy's address with its credentials."""

    def __init__(self, cause: str, *, passing: bool, asked_wait_s: float = 0) -> None:
        super().__init__(cause)
        self.passing = passing
        self.asked_wait_s = asked_wait_s


class Downloader:
    """For files from one server. Threads may share it."""

    def __init__(self) -> None:
        self._answered = False
        self._cancelled = threading.Event()

    def download(self, url: str, sha256: str) -> bytes:
        for wait_s in WAITS_S:
            try:
                return self._attempt(url, sha256)
            except DownloadError as error:
                if not error.passing or not self.pause(min(max(wait_s, error.asked_wait_s), LONGEST_WAIT_S)):
                    raise
        return self._attempt(url, sha256)

    def pause(self, seconds: float) -> bool:
        """Returns whether to go on."""
        return not self._cancelled.wait(seconds)

    def cancel(self) -> None:
        """Ends every wait, so that Ctrl-C or a lasting failure is not held up."""
        self._cancelled.set()

    def _attempt(self, url: str, sha256: str) -> bytes:
        name = url.rpartition("/")[2]
        try:
            response = requests.get(url, timeout=TIMEOUT_S)
        except (OSError, HTTPError) as error:
            raise self._connection_failure(name, error) from None
        self._answered = True
        if response.status_code != HTTPStatus.OK:
            raise _refusal(name, response)
        if hashlib.sha256(response.content).hexdigest() != sha256:
            raise DownloadError(f"{name} does not match its SHA-256 sum", passing=True)  # a cut can go unnoticed
        return response.content

    def _connection_failure(self, name: str, error: Exception) -> DownloadError:
        never_connected = any(isinstance(argument, MaxRetryError) for argument in error.args)
        if never_connected or not isinstance(error, requests.RequestException) or isinstance(error, ValueError):
            # A machine that is offline or wrongly set up is told at once, as `plan` can go on without Neo4j.
            return DownloadError(f"no connection ({type(error).__name__})", passing=self._answered)
        return DownloadError(f"the connection broke during {name}", passing=True)


def _refusal(name: str, response: requests.Response) -> DownloadError:
    status = response.status_code
    if status == HTTPStatus.NOT_FOUND:
        return DownloadError(f"{name} was not found", passing=False)
    passing = status >= 500 or status in (HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_MANY_REQUESTS)
    return DownloadError(f"{name} was refused (HTTP {status})", passing=passing, asked_wait_s=_asked_wait_s(response))


def _asked_wait_s(response: requests.Response) -> float:
    """Retry-After holds seconds or a date."""
    try:
        return Retry().parse_retry_after(response.headers.get("Retry-After", "0"))
    except (InvalidHeader, ValueError, OverflowError):
        return 0
