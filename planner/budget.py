"""When a search for a better plan stops: once it is good enough, at its time limit, or at Ctrl-C."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import TypeVar

from ..graph.plan import Stop
from .catalog import DEFAULT_GAP_PCT

T = TypeVar("T")

LEAST_AIM_PCT = 0.001


class Budget:
    def __init__(self, time_limit_s: float | None = None, gap_pct: float = DEFAULT_GAP_PCT) -> None:
        self.gap_pct = gap_pct  # between a plan and its bounds, that is good enough
        self.time_limit_s = math.inf if time_limit_s is None else time_limit_s
        self._began = time.monotonic()
        self._interrupt = threading.Event()
        self._ran_out = threading.Event()

    @property
    def aim_pct(self) -> float:
        """The gap by which a search judges whether it still gains. It is never 0, so that every search ends."""
        return max(self.gap_pct, LEAST_AIM_PCT)

    @property
    def why_spent(self) -> Stop:
        return "interrupted" if self.interrupted else "time_limit"

    @property
    def interrupted(self) -> bool:
        return self._interrupt.is_set()

    @interrupted.setter
    def interrupted(self, value: bool) -> None:
        self._interrupt.set() if value else self._interrupt.clear()

    def share(self, fraction: float) -> "Budget":
        """A budget of this fraction of the time that is left. Ctrl-C spends both."""
        part = Budget(self.left_s * fraction, self.gap_pct)
        part._interrupt, part._ran_out = self._interrupt, self._ran_out
        return part

    @property
    def left_s(self) -> float:
        """Infinite without a limit, and 0 once it is spent or interrupted."""
        return 0.0 if self.interrupted else max(0.0, self._began + self.time_limit_s - time.monotonic())

    @property
    def share_spent(self) -> float:
        """From 0 to 1. Without a limit it stays 0."""
        if self.spent:
            return 1.0
        return (time.monotonic() - self._began) / self.time_limit_s

    @property
    def spent(self) -> bool:
        if is_spent := self.left_s == 0:
            self._ran_out.set()
        return is_spent

    @property
    def has_cut_short(self) -> bool:
        """Whether this budget, or any share of it, has been found spent."""
        return self._ran_out.is_set()

    def run(self, solve: Callable[[], T], stop: Callable[[], object]) -> T:
        """Runs a solver, and stops it once the budget is spent. Python sees signals only in its main thread."""
        with ThreadPoolExecutor(1) as pool:
            running = pool.submit(solve)
            try:
                while not running.done() and not self.spent:
                    wait([running], 0.02)
            finally:
                while not running.done():  # a request to stop is lost if the search has not yet begun
                    stop()
                    wait([running], 0.02)
            return running.result()

    @contextmanager
    def catching_interrupt(self) -> Iterator[None]:
        """The first Ctrl-C only spends the budget. A second one interrupts as usual."""
        usual = signal.getsignal(signal.SIGINT)
        if threading.current_thread() is not threading.main_thread() or not callable(usual):
            yield
            return

        def interrupt(*_: object) -> None:
            self.interrupted = True
            signal.signal(signal.SIGINT, usual)

        signal.signal(signal.SIGINT, interrupt)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, usual)
