"""Work runs in other threads, so the caller's is free for the deadline, Ctrl-C and progress."""

import contextlib
import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace

from ksupplier._base.clock import Clock, OutOfTime, working_time
from ksupplier._model.solution import Progress
from ksupplier._search.incumbent import Incumbent

_POLL_SECONDS = 0.02
_PROGRESS_SECONDS = 0.25


class Monitor:
    def __init__(
        self, on_progress: Callable[[Progress], None] | None, stop: threading.Event | None
    ) -> None:
        self._on_progress, self._stop = on_progress, stop or threading.Event()
        self._began, self._work_began = time.monotonic(), working_time.now()
        self._told = Progress(-math.inf, math.inf, 0.0)
        self.interrupted = False

    @property
    def seconds(self) -> float:
        """Those that count towards the time limit."""
        return working_time.now() - self._work_began

    def watch(self, best: Callable[[], Incumbent]) -> None:
        """Tell the progress of this incumbent from now on."""
        self._best = best

    def run(
        self, work: Callable[[], None], clock: Clock, reserve: Callable[[], float] = lambda: 0
    ) -> None:
        """Wait for the work or for the clock, of which the seconds of `reserve` are kept."""
        thread = ThreadPoolExecutor(1, thread_name_prefix="ksupplier")
        future = thread.submit(work)
        try:
            while not future.done() and clock.remaining > reserve():
                if self._stop.is_set() and not self.interrupted:
                    raise KeyboardInterrupt
                wait([future], min(_POLL_SECONDS, clock.remaining))
                self._tell()
        except KeyboardInterrupt:
            self.interrupted = True
        finally:
            clock.halt()
            thread.shutdown(wait=False)
        with contextlib.suppress(OutOfTime, TimeoutError):
            future.result(timeout=_POLL_SECONDS)

    def _tell(self) -> None:
        if self._on_progress is None:
            return
        best, told, seconds = self._best(), self._told, time.monotonic() - self._began
        if best.stage.goal.radius:
            # A search that ends at its gap may settle on an earlier plan, so that it repeats.
            radius = min(told.radius, best.radius)
            now = Progress(seconds, radius, min(best.bound, radius), working_time.is_paused)
        else:
            now = Progress(seconds, best.radius, 0.0, working_time.is_paused, *best.as_stated)
        is_news = replace(now, seconds=told.seconds) != told
        if is_news or now.seconds > told.seconds + _PROGRESS_SECONDS:
            self._told = now
            self._on_progress(now)
