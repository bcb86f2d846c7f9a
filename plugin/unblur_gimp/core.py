"""The one route to the core: a process of the private Python. `unblur/bridge.py` describes the messages."""

import contextlib
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable
from itertools import chain
from typing import IO, Any

from .errors import Cancelled, Failure
from .installation import HOW_TO_MEND, INSTALL_AGAIN, INSTALLATION

Message = dict[str, Any]
Progress = Callable[[float], None]
_STOP_SECONDS = 2
_PIPE_BYTES = 1 << 20


class Core:
    """A running core. It starts while the caller goes on, and ends with the `with` block."""

    def __init__(self) -> None:
        if "python" not in INSTALLATION:
            raise Failure(
                f"Unblur cannot reach its core: installation.json is missing or damaged. {HOW_TO_MEND}"
            )
        command, folder = _launch()
        self._log = tempfile.TemporaryFile()  # noqa: SIM115
        self._greeted = False
        try:
            self._process = subprocess.Popen(
                [*command, "-m", "unblur.bridge"],
                cwd=folder,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._log,
                env=_environment(),
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except OSError as error:
            self._log.close()
            cause = f"{error.filename or command[0]}: {error.strerror}"
            raise Failure(f"Unblur cannot reach its core ({cause}). {HOW_TO_MEND}") from error
        assert self._process.stdin and self._process.stdout
        self._requests, self._replies = self._process.stdin, self._process.stdout
        _widen(self._requests, self._replies)

    def __enter__(self) -> "Core":
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()
        for stream in (self._requests, self._replies, self._log):
            with contextlib.suppress(OSError):
                stream.close()

    def stop(self) -> None:
        """End the process. A request that is waiting, on any thread, fails."""
        self._process.terminate()
        try:
            self._process.wait(_STOP_SECONDS)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()

    def ask(
        self,
        request: Message,
        payload: Iterable[bytes] = (),
        progress: Callable[[float, str], None] | None = None,
        selection: Callable[[tuple[int, int, int, int]], Iterable[bytes]] | None = None,
    ) -> Message:
        """Send a request and wait for its reply. The reply's bytes, if any, must then be `read`.

        `selection` gives that over a box, if the core wants it.
        """
        if not self._greeted:
            self._greet()
        self._write(chain([json.dumps(request).encode() + b"\n"], payload))
        try:
            while {"progress", "wants"} & (reply := self._receive()).keys():
                if "wants" in reply:
                    assert selection
                    self._write(selection(reply["wants"]))
                elif progress:
                    progress(reply["progress"], reply["words"])
        except Cancelled:
            self._hang_up()
            raise
        if "error" in reply:
            raise Failure(reply["error"])
        return reply

    def read(self, size: int) -> bytes:
        data = self._replies.read(size)
        if len(data) != size:
            raise self._death()
        return data

    def _write(self, parts: Iterable[bytes]) -> None:
        try:
            for part in parts:
                self._requests.write(part)
            self._requests.flush()
        except (OSError, ValueError) as error:
            raise self._death() from error

    def _hang_up(self) -> None:
        """Let the core clear its files away when it next speaks. On Windows `stop` gives it no chance."""
        self._replies.close()
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(_STOP_SECONDS)

    def _greet(self) -> None:
        version = self._receive()["version"]
        if version != INSTALLATION["version"]:
            raise Failure(
                f"Unblur's plug-in is version {INSTALLATION['version']}, its core {version}. {HOW_TO_MEND}"
            )
        self._greeted = True

    def _receive(self) -> Message:
        try:
            return json.loads(self._replies.readline())
        except ValueError as error:
            raise self._death() from error

    def _death(self) -> Failure:
        self.stop()
        self._log.seek(0)
        lines = self._log.read().decode(errors="replace").strip().splitlines()
        cause = lines[-1] if lines else f"exit status {self._process.returncode}"
        if not self._greeted:
            return Failure(f"Unblur cannot reach its core ({cause}). {HOW_TO_MEND}")
        return Failure(
            f"Unblur's core stopped unexpectedly ({cause}). The image is unchanged. "
            f"Free some memory and try again. If that does not help, {INSTALL_AGAIN}"
        )


def _launch() -> tuple[list[str], str | None]:
    """The Python to start, and the folder to start it in."""
    if os.environ.get("SNAP_NAME", "").startswith("gimp"):
        raise Failure(
            "This GIMP is a Snap, which may not start Unblur's core. Install GIMP 3 as a Flatpak, "
            f"an AppImage or your distribution's package. Then {INSTALL_AGAIN}"
        )
    if os.environ.get("FLATPAK_ID", "").startswith("org.gimp.") and not INSTALLATION.get("download"):
        # The sandbox cannot run a Python that rests on the host's, so the installer leaves a core for ours.
        return [sys.executable, "-Es"], INSTALLATION.get("sandbox")
    return [INSTALLATION["python"], "-I"], None


def _widen(*pipes: IO[bytes]) -> None:
    """On Linux, let each side run ahead of the other by a strip of pixels."""
    if sys.platform == "linux":
        import fcntl

        with contextlib.suppress(OSError):
            for pipe in pipes:
                fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)


def _environment() -> dict[str, str]:
    """GIMP points these at its own Python and libraries, which the private Python must not load."""
    inherited = ("PYTHON", "LD_LIBRARY_PATH", "LD_PRELOAD", "DYLD_")
    kept = {name: value for name, value in os.environ.items() if not name.startswith(inherited)}
    # The core has its own threads, beside which the matrix library's would only spin.
    return kept | {"OPENBLAS_NUM_THREADS": "1"}
