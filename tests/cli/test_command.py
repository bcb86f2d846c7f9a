import io
import json
import os
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

import unblur
from tests.pictures.scanner import page, scan
from tests.users import not_on_windows, unblur_command


@pytest.fixture(autouse=True)
def scan_png(tmp_path):
    Image.fromarray(page()).save(tmp_path / "scan.png")


def test_restoring_prints_what_it_found_and_did(unblur_cli):
    done, plan = unblur_cli("scan.png", "-o", "out.png"), unblur.plan(page())
    assert (done.status, done.err) == (0, "")
    for fact in (plan.summary, f"S = {plan.sharpness:.1f}", "noise 1.", plan.action):
        assert fact in done.out
    assert np.array_equal(Image.open("out.png"), unblur.restore(page()))


@pytest.mark.parametrize("goal", [["--estimate"], ["-o", "restored pages of the second volume/"]])
def test_each_figure_is_printed_once_in_lines_that_fit(unblur_cli, goal):
    name = "Parish register 1788, folio 17 verso.png"
    Image.fromarray(page()).save(name)
    out, found = unblur_cli(name, *goal).out, json.loads(unblur_cli(name, "--estimate", "--json").out)
    assert max(map(len, out.splitlines())) <= 100
    assert [out.count(words) for words in (found["summary"], "R = ", "S = ", "confidence")] == [1, 0, 1, 1]
    axes = f"{found['blur_size_x']:.2f} px across, {found['blur_size_y']:.2f} down"
    assert (f"{found['shape']}, {axes}" in out) == (goal == ["--estimate"])


def test_a_dash_reads_standard_input_and_writes_standard_output(tmp_path):
    def piped(*arguments):
        command, picture = [sys.executable, "-m", "unblur", *arguments], (tmp_path / "scan.png").read_bytes()
        return subprocess.run(command, input=picture, capture_output=True, cwd=tmp_path, check=True)

    for arguments, kind in [(["-"], "PNG"), (["scan.png", "-o", "-", "--format", "TIF"], "TIFF")]:
        done = piped(*arguments)
        result = Image.open(io.BytesIO(done.stdout))
        assert (result.format, b"-> -" in done.stderr) == (kind, True)
        assert np.array_equal(result, unblur.restore(page()))
    assert json.loads(piped("-", "-o", "out.bmp", "--json").stdout)["file"] == "-"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["out.bmp", "scan.png"]


def test_redirected_output_holds_any_name(tmp_path):
    good, bad = "Straße 東京 Ωδή 😀.png", "пусто.png"
    (tmp_path / "scan.png").rename(tmp_path / good)
    (tmp_path / bad).touch()
    done = unblur_command(good, bad, "--estimate", cwd=tmp_path)
    assert (good in done.stdout, f"{bad}: is empty" in done.stderr) == (True, True)


def test_bad_standard_input_writes_nothing(tmp_path):
    done = unblur_command("-", "-o", "-", input="no picture", cwd=tmp_path)
    assert (done.returncode, done.stdout, done.stderr[:19]) == (3, "", "unblur: -: is not a")


@pytest.mark.parametrize("output", ["out", "scan.png", "new/", "."])
def test_a_missing_input_is_blamed_and_not_the_output(unblur_cli, tmp_path, output):
    done = unblur_cli("gone.png", "-o", output)
    assert (done.status, done.err.startswith("unblur: gone.png: cannot be opened")) == (3, True)
    assert [path.name for path in tmp_path.iterdir()] == ["scan.png"]


def test_wildcards_that_the_shell_left_are_expanded(unblur_cli):
    for name in ("[1] a.png", "[1] b.png"):
        Image.fromarray(page()).save(name)
    assert "2 measured" in unblur_cli("[1] ?.png", "--estimate").err
    assert "*.jpg: cannot be opened" in unblur_cli("*.jpg", "--estimate").err


def test_the_options_reach_the_core(unblur_cli):
    unblur_cli(
        "scan.png",
        "-o",
        "out.png",
        "--method=sharpen",
        "--blur-size=5",
        "--strength=0.8",
        "--passes=3",
        "--linear",
    )
    expected = unblur.restore(page(), method="sharpen", blur_size=5, strength=0.8, passes=3, linear=True)
    assert np.array_equal(Image.open("out.png"), expected)


def test_the_estimate_as_json(unblur_cli):
    Image.new("L", (99, 99), 200).save("blank.png")
    soft, blank = map(
        json.loads, unblur_cli("scan.png", "blank.png", "--estimate", "--json").out.splitlines()
    )
    found = unblur.estimate(page())
    expected = {"file": "scan.png", "blur_size": found.size, "sigma": found.sigma, "noise": found.noise}
    assert (
        soft.items()
        >= (expected | {"confidence": found.confidence, "sharpness": unblur.sharpness(found.size)}).items()
    )
    assert (blank["blur_size"], blank["confidence"]) == (None, 0)


def test_the_recipe_warns_of_noise(unblur_cli):
    assert "auto" in unblur_cli("scan.png", "-o", "out.png", "--method", "sharpen", "--blur-size", 17).err


def test_a_region_names_its_feature(unblur_cli):
    Image.fromarray(scan(np.tile(np.repeat([0.1, 0.7], 60), (90, 1)), 2)).save("edge.png")
    assert "(from the edge)" in unblur_cli("edge.png", "--estimate", "--region", "30,10,60,60").out


def test_the_plot_shows_before_and_after_at_full_size(unblur_cli):
    assert unblur_cli("scan.png", "--plot", "plot.png").status == 0
    plot = np.array(Image.open("plot.png").convert("RGB")).astype(int)
    assert np.abs(plot[194:450, 30:286] - page()).max() <= 1
    assert np.abs(plot[194:450, 570:826] - unblur.restore(page())).max() <= 1


@pytest.mark.parametrize(
    "arguments",
    [
        "scan.png",
        "scan.png -o out.xyz",
        "scan.png -o out.png --strength -1",
        "scan.png -o out.png --blur-size nan",
        "scan.png -o out.png --blur-size 999",
        "scan.png -o out.png --method best",
        "scan.png -o out.png --jobs -2",
        "scan.png -o out.png --region 1,2,3",
        "scan.png -o out.png --region 200,200,99,99",
        "scan.png -o out.png --plot out.png",
        "scan.png -o out.png --quality 101",
        "scan.png -o out.png --format jpeg",
        "scan.png scan.png -o both.png",
        "scan.png - -o out",
        ". -o -",
        ". --estimate --plot plot.png",
    ],
)
def test_a_bad_argument_gets_one_line(unblur_cli, tmp_path, arguments):
    done = unblur_cli(*arguments.split())
    assert (done.status, done.out, done.err.count("\n")) == (2, "", 1)
    assert [path.name for path in tmp_path.iterdir()] == ["scan.png"]


@not_on_windows("pseudo-terminals")
def test_progress_shows_on_a_terminal(tmp_path):
    terminal, device = os.openpty()
    subprocess.run(["stty", "cols", "80", "rows", "24"], stdin=device, check=True)
    command = [sys.executable, "-m", "unblur", "scan.png", "-o", "out.png"]
    subprocess.run(command, cwd=tmp_path, stdout=subprocess.DEVNULL, stderr=device, check=True)
    assert b"Restoring" in os.read(terminal, 9999)
    os.close(terminal)
    os.close(device)
