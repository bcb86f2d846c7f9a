"""Run the commands and examples of the manual as they are printed.

A `sh` block runs in a folder that holds scan.tif, IMG_2041.jpg and pages/. A `console` block sets a machine
up, and the installer's tests cover those.
"""

import doctest
import re
import sys

import numpy as np
import pytest
from PIL import Image

import unblur.api
import unblur.instruments
from tests.pictures.scanner import page
from tests.users import CHECKOUT, run, user_environment
from unblur.options import OPTIONS

PAGES = [CHECKOUT / "README.md", *sorted((CHECKOUT / "docs").glob("*.md"))]
SCAN = page(side=400)


def blocks(language):
    pattern = re.compile(rf"^```{language}\n(.*?)^```", re.DOTALL | re.MULTILINE)
    return [
        pytest.param(block, id=path.stem)
        for path in PAGES
        for block in pattern.findall(path.read_text("utf-8"))
    ]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "pages").mkdir()
    for name in ("scan.tif", "pages/1.tif", "pages/2.png"):
        Image.fromarray(SCAN).save(tmp_path / name)
    Image.fromarray(SCAN).save(tmp_path / "IMG_2041.jpg", quality=92)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize("block", [block for block in blocks("sh") if "gimp-console" not in block.values[0]])
def test_commands(folder, block):
    done = run("sh", "-ec", block, env=user_environment(folder))
    assert done.returncode == 0, done.stderr
    assert "blur size" in done.stdout.lower()


@pytest.mark.parametrize("block", [block for block in blocks("sh") if "gimp-console" in block.values[0]])
def test_gimp_commands_work_and_fail_aloud(folder, gimp_environment, block):
    done = run("sh", "-ec", block, env=gimp_environment)
    assert done.returncode == 0, done.stderr
    result = next(path for path in (folder / "sharp.png", folder / "restored/2.png") if path.exists())
    assert np.array_equal(Image.open(result).convert("RGB"), unblur.restore(SCAN))

    Image.fromarray(SCAN).quantize().save(folder / "scan.tif")
    (folder / "pages/3.jpg").write_text("no picture")
    assert run("sh", "-ec", block, env=gimp_environment).returncode in (64, 70)


@pytest.mark.parametrize("block", blocks("python"))
def test_python_examples(folder, capsys, block):
    exec(block, {})
    assert capsys.readouterr().out or len(list(folder.iterdir())) > 3


@pytest.mark.parametrize("module", [unblur.api, unblur.instruments])
def test_docstring_examples(module):
    failed, attempted = doctest.testmod(module)
    assert attempted > failed == 0


def test_links_lead_somewhere_and_every_option_is_described():
    texts = {path: path.read_text("utf-8") for path in PAGES}
    for path, text in texts.items():
        for target in re.findall(r"\]\((?!http)([^)#]+)", text):
            assert (path.parent / target).exists(), f"{path.name}: {target}"
    assert not [option.name for option in OPTIONS if f"{option.name}`" not in "".join(texts.values())]


def test_the_figures_can_be_redrawn(tmp_path):
    done = run(sys.executable, CHECKOUT / "docs/draw_figures.py", tmp_path)
    assert done.returncode == 0, done.stderr
    assert {path.name for path in tmp_path.iterdir()} == {
        path.name for path in (CHECKOUT / "docs/images").iterdir()
    } - {"dialog.png"}
