import json
import os
import shutil

import numpy as np
import pikepdf
import pytest
from PIL import Image

import unblur
from tests.pictures.scanner import page, psnr
from tests.users import CHECKOUT, run


def test_the_filter_is_in_the_menu(gimp):
    gimp.do("procedure = Gimp.get_pdb().lookup_procedure('python-fu-unblur')")
    assert gimp.get("procedure.get_menu_label(), procedure.get_menu_paths()") == (
        "Un_blur...",
        ["<Image>/Filters/Enhance"],
    )


@pytest.mark.parametrize(
    "options",
    [{}, {"method": "unsharp", "strength": 0.7}, {"method": "sharpen", "blur_size": 6.0, "passes": 3}],
)
def test_gimp_gives_the_cores_result_and_figures(gimp, options):
    gimp.do("image, layer = new_image(picture)", picture=page())
    status, size, sharpness, *_ = gimp.get("unblur(layer, **options)", options=options)
    plan = unblur.plan(page(), **options)
    assert (status, size, sharpness) == (
        "success",
        pytest.approx(plan.blur_size),
        pytest.approx(plan.sharpness),
    )
    assert np.array_equal(gimp.pixels(), unblur.restore(page(), **options))


def test_estimating_changes_nothing(gimp):
    gimp.do("image, layer = new_image(picture); image.clean_all()", picture=page())
    status, size, _, sigma, noise, confidence, *_ = gimp.get(
        "call('python-fu-unblur-estimate', image, [layer])"
    )
    found = unblur.estimate(page())
    assert status == "success"
    assert [size, sigma, noise, confidence] == pytest.approx(
        [found.size, found.sigma, found.noise, found.confidence]
    )
    assert np.array_equal(gimp.pixels(), page())
    assert not gimp.get("image.is_dirty()")


def test_a_feathered_selection_on_a_shifted_layer(gimp):
    gimp.do(
        """
        image, layer = new_image(picture)
        image.resize(400, 400, 70, 30)
        image.select_ellipse(Gimp.ChannelOps.REPLACE, 120, 80, 140, 120)
        Gimp.Selection.feather(image, 20)
        unblur(layer)
        """,
        picture=page(),
    )
    mask = gimp.pixels("image.get_selection()")[30:286, 70:326, 0]
    result, full = gimp.pixels().astype(int), unblur.restore(page()).astype(int)
    assert np.array_equal(result[mask == 0], page()[mask == 0])
    assert np.array_equal(result[mask == 255], full[mask == 255])
    half = np.abs(mask - 128.0) < 20
    assert np.abs(result - page())[half].sum() / np.abs(full - page())[half].sum() == pytest.approx(
        0.5, abs=0.08
    )


def test_the_plug_in_imports_no_numpy(profile):
    sources = list((profile / "plug-ins" / "unblur").rglob("*.py"))
    assert len(sources) > 5
    assert not [
        path for path in sources if "import numpy" in path.read_text() or "from unblur " in path.read_text()
    ]


@pytest.mark.parametrize(
    "damage", [{"python": "/no/such/python"}, {"python": "/bin/false"}, {"version": "0.0"}, None]
)
def test_an_unreachable_core_says_how_to_mend_it(gimp, profile, damage):
    path = profile / "plug-ins" / "unblur" / "installation.json"
    sound = path.read_text()
    gimp.do("image, layer = new_image(picture)", picture=page())
    try:
        path.write_text(json.dumps(json.loads(sound) | damage) if damage else "")
        status, message = gimp.get("unblur(layer)")
    finally:
        path.write_text(sound)
    assert status != "success"
    assert "unblur-setup install" in message
    assert np.array_equal(gimp.pixels(), page())


def test_inside_a_snap_it_names_a_gimp_that_works(gimp_console, gimp_environment):
    script = "(python-fu-unblur-batch #:run-mode RUN-NONINTERACTIVE)"
    batch = ("-i", "--batch-interpreter=plug-in-script-fu-eval", "-b", script, "--quit")
    assert "as a Flatpak" in run(*gimp_console, *batch, env=gimp_environment | {"SNAP_NAME": "gimp"}).stderr


def test_script_fu_gets_the_figures(gimp_console, gimp_environment):
    script = """
        (let* ((image (car (gimp-image-new 64 64 RGB)))
               (layer (car (gimp-layer-new image "Page" 64 64 RGB-IMAGE 100 LAYER-MODE-NORMAL))))
          (gimp-image-insert-layer image layer 0 0)
          (python-fu-unblur-estimate #:run-mode RUN-NONINTERACTIVE #:image image #:drawables (vector layer))
          (gimp-message (number->string (round (cadr
            (python-fu-unblur #:run-mode RUN-NONINTERACTIVE #:image image #:drawables (vector layer)
                              #:method "sharpen" #:blur-size 17))))))
    """
    done = run(
        *gimp_console,
        "-i",
        "--batch-interpreter=plug-in-script-fu-eval",
        "-b",
        script,
        "--quit",
        env=gimp_environment,
    )
    assert done.returncode == 0
    assert ": 87" in done.stderr


def test_several_layers_each_get_their_own_estimate(gimp):
    gimp.do(
        "image, layer = new_image(one); other = add_layer(image, two); unblur(layer, other)",
        one=page(1),
        two=page(2.5),
    )
    assert np.array_equal(gimp.pixels("layer"), unblur.restore(page(1)))
    assert np.array_equal(gimp.pixels("other"), unblur.restore(page(2.5)))


def test_the_result_on_a_new_layer(gimp):
    gimp.do(
        "image, layer = new_image(picture); layer.set_offsets(5, 7); unblur(layer, new_layer=True)",
        picture=page(),
    )
    assert gimp.get("[(one.get_name(), *one.get_offsets()[1:]) for one in image.get_layers()]") == [
        ("Page unblurred", 5, 7),
        ("Page", 5, 7),
    ]
    assert np.array_equal(gimp.pixels("image.get_layers()[0]"), unblur.restore(page()))
    assert np.array_equal(gimp.pixels(), page())


def test_measuring_on_the_selection_and_restoring_the_whole_layer(gimp):
    picture = np.hstack([page(1), page(2)])
    gimp.do(
        "image, layer = new_image(picture); image.select_ellipse(Gimp.ChannelOps.REPLACE, 280, 20, 200, 210)",
        picture=picture,
    )
    selection, region = gimp.pixels("image.get_selection()"), (280, 20, 200, 210)
    size = gimp.get("call('python-fu-unblur-estimate', image, [layer], selection='measure')")[1]
    assert (
        size
        == gimp.get("unblur(layer, selection='measure')")[1]
        == unblur.estimate(picture, region=region).size
    )
    assert np.array_equal(gimp.pixels(), unblur.restore(picture, region=region))
    assert np.array_equal(gimp.pixels("image.get_selection()"), selection)
    assert gimp.get("len(image.get_channels()), image.get_selected_drawables() == [layer]") == (0, True)


def test_a_folder(gimp, tmp_path):
    source, target = tmp_path / "in ü", tmp_path / "new" / "out"
    source.mkdir()
    folders = "input_folder=Gio.File.new_for_path(a), output_folder=Gio.File.new_for_path(b)"
    batch = f"call('python-fu-unblur-batch', {folders}, **more)"
    for name in ("a.png", "b.tif"):
        Image.fromarray(page()).save(source / name)
    assert gimp.get(batch, a=source, b=target, more={"pattern": "*.png", "strength": 0.5}) == [
        "success",
        1,
        0,
    ]
    assert np.array_equal(Image.open(target / "a.png"), unblur.restore(page(), strength=0.5))
    (source / "a bad one.jpg").write_text("no picture")
    status, message = gimp.get(batch, more={})
    assert status == "execution-error"
    assert "1 restored, 1 skipped, 1 failed" in message
    assert "a bad one.jpg" in message
    assert "missing" in gimp.get(batch, a=tmp_path / "missing")[1]


def test_a_folder_into_another_format(gimp, tmp_path):
    (tmp_path / "in").mkdir()
    Image.fromarray(page()).save(tmp_path / "in/a.png")
    folders = "input_folder=Gio.File.new_for_path(a), output_folder=Gio.File.new_for_path(b)"
    for quality in (20, 95):
        batch = f"call('python-fu-unblur-batch', {folders}, format='jpeg', quality={quality})"
        assert gimp.get(batch, a=tmp_path / "in", b=tmp_path / str(quality)) == ["success", 1, 0]
    assert 2 * (tmp_path / "20/a.jpg").stat().st_size < (tmp_path / "95/a.jpg").stat().st_size


def test_a_folder_keeps_its_dates_when_asked(gimp, tmp_path):
    (tmp_path / "in").mkdir()
    Image.fromarray(page()).save(tmp_path / "in/a.png")
    os.utime(tmp_path / "in/a.png", (10**9, 10**9))
    folders = "input_folder=Gio.File.new_for_path(a), output_folder=Gio.File.new_for_path(b)"
    for keep in (False, True):
        batch = f"call('python-fu-unblur-batch', {folders}, keep_dates={keep})"
        assert gimp.get(batch, a=tmp_path / "in", b=tmp_path / str(keep)) == ["success", 1, 0]
        assert ((tmp_path / str(keep) / "a.png").stat().st_mtime == 10**9) == keep


def test_a_pdf_in_a_folder(gimp, tmp_path):
    (tmp_path / "in").mkdir()
    Image.fromarray(page()).save(tmp_path / "in/book.pdf", quality=95)
    folders = "input_folder=Gio.File.new_for_path(a), output_folder=Gio.File.new_for_path(b)"
    done = gimp.get(f"call('python-fu-unblur-batch', {folders})", a=tmp_path / "in", b=tmp_path / "out")
    assert done == ["success", 1, 0]
    with pikepdf.open(tmp_path / "out/book.pdf") as book:
        (image,) = book.pages[0].Resources.XObject.as_dict().values()
        result = np.array(pikepdf.PdfImage(image).as_pil_image())
    assert psnr(result, unblur.restore(page())) > psnr(page(), unblur.restore(page())) + 3


SAVED = {
    "1.0": {"method": "sharpen", "blur_size": 6.5, "linear": True},
    "1.1": {"shape": "motion", "blur_size": 12, "angle": 30, "field": "even", "negative": True, "noise": 2.5},
}


@pytest.mark.parametrize("release", SAVED)
def test_settings_saved_by_each_release_still_apply(gimp, profile, release):
    shutil.copytree(CHECKOUT / f"tests/data/settings-{release}", profile / "plug-in-settings")
    gimp.do(
        "image, layer = new_image(picture); unblur(layer, run_mode=Gimp.RunMode.WITH_LAST_VALS)",
        picture=page(),
    )
    expected = unblur.restore(page(), strength=0.75, passes=3, **SAVED[release])
    assert np.array_equal(gimp.pixels("image.get_layers()[0]"), expected)
    assert np.array_equal(gimp.pixels(), page())
