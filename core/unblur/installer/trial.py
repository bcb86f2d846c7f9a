"""Restore a generated page, to show that the installation works."""

import json
import sys
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from ..api import restore
from ..arrays import Array
from ..errors import UnblurError
from ..instruments import gaussian_blur
from ..pixels.curve import SRGB
from .bootstrap import data_folder
from .gimps import Gimp
from .programs import run_quietly

_TEXT = """A scanner's lens spreads each stroke
over its neighbours. Unblur measures
how far, and gathers the ink back.
Sphinx of black quartz, judge my vow!
0123456789 (R = 5.336 sigma)"""

_SCRIPT = """
image = Gimp.file_load(Gimp.RunMode.NONINTERACTIVE, Gio.File.new_for_path({source!a}))
procedure = Gimp.get_pdb().lookup_procedure("python-fu-unblur")
config = procedure.create_config()
config.set_property("image", image)
config.set_core_object_array("drawables", image.get_layers())
result = procedure.run(config)
if result.index(0) != Gimp.PDBStatusType.SUCCESS:
    raise RuntimeError(Gimp.get_pdb().get_last_error())
Gimp.file_save(Gimp.RunMode.NONINTERACTIVE, image, Gio.File.new_for_path({target!a}), None)
image.delete()
answer = result.index(1), result.index(2)
"""


def sample_page() -> Array:
    """A few lines of type, blurred to R = 10, with a level of noise."""
    fine = Image.new("L", (1560, 690), 255)
    ImageDraw.Draw(fine).multiline_text((70, 60), _TEXT, 0, ImageFont.load_default(80), spacing=40)
    light = gaussian_blur(0.03 + 0.8 * np.asarray(fine.reduce(3)) / 255, 10)
    levels = 255 * SRGB.to_values(light) + np.random.default_rng(0).normal(0, 1, light.shape)
    return levels.round().clip(0, 255).astype(np.uint8)


def run_trial(gimp: Gimp | None) -> str:
    """Restore the sample through `gimp`, or through the command without one, and say how it went."""
    folder = data_folder() / "sample"
    folder.mkdir(parents=True, exist_ok=True)
    source, target, both = (folder / f"{name}.png" for name in ("before", "after", "before-and-after"))
    Image.fromarray(sample_page()).save(source)
    target.unlink(missing_ok=True)
    size, sharpness = _through_gimp(gimp, source, target) if gimp else _through_command(source, target)
    with Image.open(source) as before, Image.open(target) as after:
        Image.fromarray(np.hstack([np.asarray(before), np.asarray(after.convert("L"))])).save(both)
    route = f"{gimp.name}'s batch mode" if gimp else "the unblur command"
    figures = f"R = {size:.1f}, S = {sharpness:.0f}"
    return f"Restored a sample page through {route}: {figures}\nBefore and after: {both}"


def _through_gimp(gimp: Gimp, source: Path, target: Path) -> tuple[float, float]:
    answer, complaints = gimp.ask_python(_SCRIPT.format(source=str(source), target=str(target)))
    if answer and target.exists():
        return answer[0], answer[1]
    raise UnblurError(f"{gimp.name} did not restore the sample. Run: unblur-setup check\n{complaints[-600:]}")


def _through_command(source: Path, target: Path) -> tuple[float, float]:
    command = [sys.executable, "-I", "-m", "unblur", str(source), "-o", str(target), "--json"]
    run = run_quietly(command)
    if run.returncode:
        raise UnblurError(f"The command did not restore the sample. Install again.\n{run.stderr[-600:]}")
    report = json.loads(run.stdout)
    return report["blur_size"], report["sharpness"]


if __name__ == "__main__":  # The installer's proof that a new environment works. It writes nothing.
    restore(sample_page())
