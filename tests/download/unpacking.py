"""The downloads that `.ci/package` has built in the folder that UNBLUR_DOWNLOADS names."""

import os
import re
import shutil
from pathlib import Path

import numpy as np
from PIL import Image

import unblur
from tests.cli.pdfs import write_scan
from tests.pictures.scanner import page
from unblur.files.record import records_in, was_restored


def archive(system):
    (path,) = Path(os.environ["UNBLUR_DOWNLOADS"]).glob(f"Unblur-{unblur.__version__}-{system}.*")
    return path


def unpack(system, folder):
    shutil.unpack_archive(archive(system), folder, **({"filter": "data"} if system == "linux" else {}))
    (download,) = folder.iterdir()
    return download


def check_manual_and_notices(download):
    assert '<section id="install">' in (download / "Manual.html").read_text("utf-8")
    notices = (download / "Licences.txt").read_text("utf-8")
    headings = re.findall(r"^=+\n(\S+) \S+\n=+\n\n--- ", notices, re.MULTILINE)
    libraries = [folder.name.partition("-")[0] for folder in download.rglob("*.dist-info")]
    assert {name.replace("-", "_") for name in headings} >= {"python", "openssl", "pillow_heif", *libraries}
    assert all(words in notices for words in ("x265", "Version 2, June 1991", "GNU LESSER GENERAL"))


def check_every_library_works(unblur_command, folder):
    """`unblur_command` runs the installed command in `folder`."""
    Image.fromarray(page()).save(folder / "a.png")
    write_scan(folder / "a.pdf", page())
    unblur_command("a.png", "-o", "b.heic", "--plot", "plot.png")
    unblur_command("b.heic", "-o", "c.tif", "--strength", 0)
    unblur_command("a.pdf", "-o", "a.pdf", "--overwrite")
    assert all(was_restored(records_in(folder / name)) for name in ("a.pdf", "b.heic"))
    with Image.open(folder / "c.tif") as result, Image.open(folder / "plot.png") as plot:
        assert (result.size, plot.format) == (page().shape[1::-1], "PNG")


def check_restored(pixels):
    """Another system's arithmetic may round a little otherwise."""
    expected = unblur.restore(page()).astype(int)
    assert np.abs(np.reshape(pixels, expected.shape) - expected).mean() < 0.05
    assert np.abs(page() - expected).mean() > 1
