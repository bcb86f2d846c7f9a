"""A virtual screen, with a keyboard and a mouse."""

import contextlib
import subprocess

import numpy as np
from PIL import ImageGrab

from tests.gimp.harness import wait_for


class Screen:
    def __init__(self, display):
        self.display = display

    def do(self, *arguments):
        return self._xdotool(*arguments).stdout

    def find(self, title):
        def whole_search():
            # xdotool gives up, and finds nothing, if any window closes while it looks.
            search = self._xdotool("search", "--onlyvisible", "--name", title)
            return None if "BadWindow" in search.stderr else search

        return wait_for(whole_search, "a search of all windows").stdout.split()

    def window(self, title):
        return wait_for(lambda: self.find(title), f"a window named {title}")[-1]

    def press(self, window, *keys):
        self.do("windowfocus", "--sync", window, "sleep", 0.2, "key", "--delay", 60, *keys)

    def bounds(self, window):
        values = dict(line.split("=") for line in self.do("getwindowgeometry", "--shell", window).split())
        return [int(values[key]) for key in ("X", "Y", "WIDTH", "HEIGHT")]

    def look(self, window):
        x, y, width, height = self.bounds(window)
        return np.array(ImageGrab.grab((x, y, x + width, y + height), xdisplay=self.display))

    def _xdotool(self, *arguments):
        command = ["xdotool", *map(str, arguments)]
        return subprocess.run(
            command, env={"DISPLAY": self.display}, capture_output=True, text=True, check=False
        )


@contextlib.contextmanager
def virtual_screen(size="1366x768", folder=None):
    """In a `folder` it keeps its pixels as the file Xvfb_screen0."""
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", f"{size}x24", "-nolisten", "tcp"]
    command += ["-fbdir", folder] if folder else []
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            yield Screen(f":{server.stdout.readline().strip()}")
        finally:
            server.terminate()


def desktop_command(screen, environment, folder, preferences=""):
    """The command and variables for GIMP on this screen, with no welcome window and no look for updates."""
    version = subprocess.run(
        ["gimp", "--version"], capture_output=True, text=True, check=True
    ).stdout.split()[-1]
    (folder / "gimprc").write_text(
        f'(config-version "{version}") (show-welcome-dialog no) (check-updates no) {preferences}'
    )
    variables = environment | {
        "DISPLAY": screen.display,
        "NO_AT_BRIDGE": "1",
        "DBUS_SESSION_BUS_ADDRESS": "disabled:",
    }
    return ["gimp", "--new-instance", "--no-splash", f"--gimprc={folder}/gimprc"], variables
