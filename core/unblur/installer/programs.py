"""Run other programs."""

import os
import subprocess

_PATIENCE_SECONDS = 600


def run_quietly(
    command: list[str], variables: dict[str, str] | None = None
) -> subprocess.CompletedProcess[str]:
    """A command that cannot start, or never ends, counts as one that failed."""
    try:
        return subprocess.run(
            command,
            env=os.environ | (variables or {}),
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=_PATIENCE_SECONDS,
            check=False,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        return subprocess.CompletedProcess(command, 1, "", str(error))
