"""A thread that talks to the core, so that the dialog never waits for it."""

from collections.abc import Callable, Iterator
from concurrent.futures import Future
from threading import Thread

from gi.repository import GLib

from ..errors import Failure

Step = Callable[[], None]


class Background:
    """Runs one job at a time. Of those that arrive meanwhile, only the newest runs."""

    def __init__(self, on_failure: Callable[[Failure], None]) -> None:
        self._on_failure = on_failure
        self._next: Callable[[], Step] | None = None
        self.busy = False
        self.outdated = False  # whether the running job's results are no longer wanted

    def submit(self, prepare: Callable[[], Step]) -> None:
        """When its turn comes, `prepare` gives the work for the thread."""
        self._next, self.outdated = prepare, True
        if not self.busy:
            self._start()

    def abandon(self) -> None:
        self._next, self.outdated = None, True

    def report(self, receive: Callable[..., None], *results: object) -> None:
        """From the thread: have the main thread `receive` results, unless they are outdated by then."""
        GLib.idle_add(lambda: None if self.outdated else receive(*results))

    def _start(self) -> None:
        assert self._next
        prepare, self._next, self.outdated = self._next, None, False
        work, self.busy = prepare(), True

        def run() -> None:
            try:
                work()
            except Failure as failure:
                self.report(self._on_failure, failure)
            except (OSError, ValueError):
                return  # The dialog has closed the pipes.
            GLib.idle_add(self._finish)

        Thread(target=run, daemon=True).start()

    def _finish(self) -> None:
        self.busy = False
        if self._next:
            self._start()


def from_main_thread(parts: Iterator[bytes]) -> Iterator[bytes]:
    """Draw on `parts` in the main thread, the only one that may call GIMP."""
    while True:
        part: Future[bytes] = Future()
        GLib.idle_add(lambda future: future.set_result(next(parts, b"")), part)
        if not part.result():
            return
        yield part.result()
