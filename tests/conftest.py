import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

from tests.users import user_environment
from unblur.cores import matrix_threads
from unblur.installer.gimps import find_gimps, usable

# These need the downloads, so they run only when they are named. `.ci/run` builds those, and names them.
collect_ignore = ["download"]

NO_GIMP = "GIMP 3 is not installed"

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")
# The workers already fill the cores.
matrix_threads()[1](1)


@pytest.fixture(scope="session")
def gimp_console():
    """The command that starts GIMP 3. Without one the test is skipped, or fails in CI."""
    found = [gimp for gimp in usable(find_gimps()) if not gimp.is_flatpak]
    if not found:
        (pytest.fail if os.environ.get("UNBLUR_REQUIRE_GIMP") else pytest.skip)(NO_GIMP)
    return found[0].command


@pytest.fixture(scope="session")
def gimp_environment(gimp_console, tmp_path_factory):
    """The variables of a throwaway user for whom the plug-in is installed."""
    home = tmp_path_factory.mktemp("home")
    environment = user_environment(home) | {"GIMP3_DIRECTORY": str(home / "profile")}
    subprocess.run(
        [Path(sys.executable).with_name("unblur-setup"), "install"],
        env=environment,
        check=True,
        capture_output=True,
    )
    return environment


def pytest_terminal_summary(terminalreporter):
    skipped = [
        report for report in terminalreporter.stats.get("skipped", ()) if NO_GIMP in str(report.longrepr)
    ]
    if skipped:
        terminalreporter.section(
            f"{len(skipped)} GIMP TESTS WERE SKIPPED: {NO_GIMP}", "!", yellow=True, bold=True
        )
