"""The part of the speed benchmark that needs GIMP 3: python -m tests.benchmarks.gimp_speed [--large]"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from tests.gimp.dialog import Dialog
from tests.gimp.harness import running_gimp
from tests.gimp.screen import desktop_command, virtual_screen
from tests.users import run, user_environment
from unblur.installer.gimps import find_gimps, usable

from .workload import BLUR_SIZE, best_time, print_row, soft_page

_PEER = """
def unsharp_mask(layer):
    mask = Gimp.DrawableFilter.new(layer, "gegl:unsharp-mask", "")
    mask.get_config().set_property("std-dev", 1.5)
    layer.merge_filter(mask)
"""


# The preview's part of the dialog, and for how many seconds it is watched.
_PREVIEW, _WATCHED = np.s_[120:500:8, 40:-460], 4
_WIDTH, _HEIGHT, _PLACES = 1366, 768, 7


def print_dialog(environment: dict[str, str], folder: Path) -> None:
    """By the screen: from the call to the whole preview, and from a new strength or size to that."""
    profile = Path(environment["GIMP3_DIRECTORY"])
    with (
        virtual_screen(f"{_WIDTH}x{_HEIGHT}", folder) as screen,
        running_gimp(*desktop_command(screen, environment, profile)) as gimp,
    ):
        # Screenshots would take a good part of a core from the work that is timed.
        pixels = np.memmap(folder / "Xvfb_screen0", np.uint32, "r")[-_WIDTH * _HEIGHT :].reshape(
            _HEIGHT, _WIDTH
        )
        dialog, times = Dialog(gimp, screen, folder), []
        page = soft_page()
        gimp.do(_PEER)

        def seconds_to_settle(start: float) -> float:
            x, y, width, height = screen.bounds(dialog.window)
            preview, last, changed = pixels[y : y + height, x : x + width][_PREVIEW], np.zeros(0), 0.0
            while (seconds := time.perf_counter() - start) < _WATCHED:
                if not np.array_equal(last, last := preview.copy()):
                    changed = seconds
                time.sleep(0.01)
            return changed

        for number in range(_PLACES):
            # A preview's cost depends on how it lies on the tiles.
            moved = np.roll(page, (89 * number, 137 * number), (0, 1))
            gimp.do("image, layer = new_image(picture)", picture=moved)
            start = time.perf_counter()
            gimp.start("unblur(layer, run_mode=Gimp.RunMode.INTERACTIVE, strength=1.0)")
            dialog.window = screen.window("^Unblur$")
            opened, first = time.perf_counter() - start, seconds_to_settle(start)
            dialog.press("alt+t", "ctrl+a", "0", "period", "1")
            start = time.perf_counter()
            screen.do("key", "Tab")
            strength = seconds_to_settle(start)
            dialog.expand()
            dialog.press("alt+a", "alt+z", "ctrl+a", "6")
            time.sleep(_WATCHED / 2)
            start = time.perf_counter()
            screen.do("key", "Tab")
            times.append((opened, first, first - opened, strength, seconds_to_settle(start)))
            dialog.close("alt+c")
            peer = best_time(lambda: gimp.do("unsharp_mask(layer); image.delete()"), 1)
    works = (
        "The dialog opens",
        "From the call to the whole first preview",
        "From the open dialog to that",
        "From a new strength to its preview",
        "From a new blur size to its preview",
    )
    for work, seconds in zip(works, np.median(times, 0), strict=True):
        print_row(work, seconds, "`gegl:unsharp-mask`", peer)


def main() -> None:
    gimps = usable(find_gimps())
    if not gimps:
        raise SystemExit("GIMP 3 was not found. On Debian 12, put .ci/with-gimp3 before the command.")
    with tempfile.TemporaryDirectory() as home:
        environment = user_environment(Path(home)) | {"GIMP3_DIRECTORY": str(Path(home) / "profile")}
        run(Path(sys.executable).with_name("unblur-setup"), "install", env=environment)
        with running_gimp([*gimps[0].command, "-i"], environment) as gimp:

            def timed(code: str) -> float:
                gimp.do("image, layer = new_image(picture); image.undo_disable()")
                seconds = best_time(lambda: gimp.do(code), 1)
                gimp.do("image.delete()")
                return seconds

            gimp.do(_PEER, picture=soft_page())
            for method in ("sharpen", "unsharp"):
                code = f"assert unblur(layer, method='{method}', blur_size={BLUR_SIZE})[0] == 'success'"
                # Taking turns exposes both to the same load on the machine.
                ours, peer = np.min([(timed(code), timed("unsharp_mask(layer)")) for _ in range(3)], 0)
                print_row(f"The GIMP procedure, `{method}`", ours, "`gegl:unsharp-mask`", peer)
            if "--large" in sys.argv:
                code = "assert unblur(layer)[0] == 'success'"
                small = timed(code)
                gimp.do("", picture=np.tile(soft_page(), (5, 2, 1)))
                print_row("The GIMP procedure, `auto`, 240 MP", timed(code), "24 MP", small)
        print_dialog(environment, Path(home))


if __name__ == "__main__":
    main()
