"""The filter's dialog as a person sees and works it."""

import re
import time

import numpy as np
from PIL import Image

from tests.gimp.harness import wait_for
from tests.users import tool

# Parts of the window, at its first size.
HEADLINE = slice(10, 56), slice(-425, -104)
NOTES = slice(56, 118), slice(-418, -110)
KERNEL = slice(18, 102), slice(-102, -18)
ACTIVITY = slice(530, 560), slice(200, 380)
SETTINGS = slice(222, 440), slice(-418, -20)
SIDE = slice(10, 565), slice(-425, -10)
CAPTIONS = slice(58, 82), slice(18, -440)
TOOLS = {"part": (190, 35), "streak": (280, 35), "point": (360, 35)}
TABS = {"blur": (845, 195), "correction": (915, 195), "curves": (1000, 195)}


def find(picture, screenshot, tolerance=0):
    """The x and y at which the whole picture stands in the screenshot, pixel for pixel, or None."""
    height, width = picture.shape[:2]
    shot = screenshot.astype(np.int16)
    places = np.ones(np.subtract(shot.shape[:2], (height - 1, width - 1)), bool)
    for y, x in np.random.default_rng(0).integers(0, (height, width), (12, 2)):
        part = shot[y : y + len(places), x : x + places.shape[1]]
        places &= np.abs(part - picture[y, x]).max(2) <= tolerance
    for y, x in np.argwhere(places):
        if np.abs(shot[y : y + height, x : x + width] - picture).max() <= tolerance:
            return x, y
    return None


class Dialog:
    """The last screenshot is kept in `folder`."""

    def __init__(self, gimp, screen, folder):
        self._gimp, self._screen, self._folder = gimp, screen, folder

    def open(self, picture, setup="", **options):
        self._gimp.do("image, layer = new_image(picture)\n" + setup, picture=picture)
        self._gimp.start("unblur(layer, run_mode=Gimp.RunMode.INTERACTIVE, **options)", options=options)
        self.window = self._screen.window("^Unblur$")

    def look(self):
        return self._screen.look(self.window)

    def shows(self, picture, tolerance=0):
        """Waits for the picture, and returns its place."""
        try:
            return wait_for(lambda: find(picture, self.look(), tolerance), "the expected preview")
        finally:
            self.keep("dialog.png")

    def keep(self, name):
        Image.fromarray(self.look()).save(self._folder / name, compress_level=1)

    def is_blank(self, part):
        return np.ptp(self.look()[part][..., 0]) == 0

    def words(self, part):
        """What Tesseract reads there."""
        seen = Image.fromarray(self.look()[part]).convert("L")
        seen.resize((3 * seen.width, 3 * seen.height), Image.Resampling.BICUBIC).save(
            self._folder / "part.png"
        )
        return " ".join(tool("tesseract", self._folder / "part.png", "-", "--psm", 6, "--dpi", 288).split())

    def says(self, pattern, part=SIDE):
        return wait_for(lambda: re.search(pattern, self.words(part)), f"the words {pattern}")

    def click(self, place):
        self.point(*place, "click", 1)

    def press(self, *keys):
        self._screen.press(self.window, *keys)

    def expand(self, tab="blur"):
        self.press("alt+j")
        wait_for(lambda: not self.is_blank(SETTINGS), "the other settings")
        self.click(TABS[tab])

    def enter(self, mnemonic, number):
        self.press(
            f"alt+{mnemonic}", "ctrl+a", *({".": "period"}.get(key, key) for key in str(number)), "Tab"
        )

    def point(self, x, y, *then):
        self._screen.do("mousemove", "--window", self.window, x, y, *then)

    def drag(self, start, end):
        self.point(*start, "mousedown", 1)
        self.point(*np.add(start, end) // 2)
        self.point(*end, "mouseup", 1)

    def reset(self):
        self.press("alt+r")
        time.sleep(1)
        self.press("space")

    def close(self, *keys):
        self.press(*keys)
        return self._gimp.finish()[0]
