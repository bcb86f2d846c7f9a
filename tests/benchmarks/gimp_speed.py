"""The part of the speed benchmark that needs GIMP 3: python -m tests.benchmarks.gimp_speed [--large]"""

import sys
import tempfile
from pathlib import Path

import numpy as np

from tests.gimp.harness import running_gimp
from tests.users import run, user_environment
from unblur.installer.gimps import find_gimps, usable

from .workload import BLUR_SIZE, best_time, print_row, soft_page

_PEER = """
def unsharp_mask(layer):
    mask = Gimp.DrawableFilter.new(layer, "gegl:unsharp-mask", "")
    mask.get_config().set_property("std-dev", 1.5)
    layer.merge_filter(mask)
"""


def main() -> None:
    gimps = usable(find_gimps())
    if not gimps:
        raise SystemExit("GIMP 3 was not found. On Debian 12, put .ci/with-gimp3 before the command.")
    with tempfile.TemporaryDirectory() as home:
        environment = user_environment(Path(home))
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


if __name__ == "__main__":
    main()
