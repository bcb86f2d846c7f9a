"""The correction as GIMP's own filters."""

import numpy as np
import pytest

import unblur
from tests.gimp.harness import running_gimp
from tests.pictures.scanner import page, psnr
from tests.users import user_environment

ELLIPSE = "image.select_ellipse(Gimp.ChannelOps.REPLACE, 30, 30, 180, 180); Gimp.Selection.feather(image, 20)"


def visible(gimp):
    gimp.do("seen = Gimp.Layer.new_from_visible(image, image, 'Seen')")
    # Premultiplied, so that colour which nobody sees does not count.
    return gimp.pixels("seen", "R'aG'aB'aA u8")[..., :3]


@pytest.mark.parametrize(
    ("sigma", "options"),
    [
        (1, {"method": "unsharp"}),
        (1.5, {"method": "unsharp", "strength": 0.5}),
        (4, {"method": "unsharp", "passes": 3, "strength": 1.5}),
        (4, {"method": "sharpen"}),
        (1.5, {"method": "sharpen", "passes": 3, "strength": 0.6}),
    ],
)
def test_filters_match_the_baked_result_and_leave_the_pixels(gimp, sigma, options):
    gimp.do("image, layer = new_image(picture)", picture=page(sigma))
    assert gimp.get("unblur(layer, non_destructive=True, **options)", options=options)[0] == "success"
    baked = unblur.restore(page(sigma), **options)
    assert psnr(visible(gimp), baked) > 40 > psnr(page(sigma), baked)
    assert np.array_equal(gimp.pixels(), page(sigma))


def test_a_selection_acts_within_the_layers_own_mask(gimp):
    masking = (
        "image.select_rectangle(Gimp.ChannelOps.REPLACE, 0, 0, 128, 256); "
        "layer.add_mask(layer.create_mask(Gimp.AddMaskType.SELECTION))"
    )
    seen = []
    for as_filters in (False, True):
        gimp.do(f"image, layer = new_image(picture); {masking}; {ELLIPSE}", picture=page())
        selection = gimp.pixels("image.get_selection()")
        assert gimp.get(f"unblur(layer, method='unsharp', non_destructive={as_filters})")[0] == "success"
        assert np.array_equal(gimp.pixels("image.get_selection()"), selection)
        seen.append(visible(gimp))
    assert psnr(*seen) > 40


def test_they_come_back_in_a_gimp_without_unblur_also_with_a_selection(gimp, gimp_console, tmp_path):
    saved = {}
    for method, selecting in (("sharpen", "pass"), ("unsharp", ELLIPSE)):
        start = f"image, layer = new_image(picture); {selecting}"
        gimp.do(f"{start}; unblur(layer, method='{method}')", picture=page())
        saved[tmp_path / f"{method}.xcf"] = gimp.pixels()
        gimp.do(f"{start}; unblur(layer, method='{method}', non_destructive=True)")
        gimp.do(f"Gimp.file_save(1, image, Gio.File.new_for_path('{tmp_path}/{method}.xcf'), None)")
    with running_gimp([*gimp_console, "-i"], user_environment(tmp_path)) as bare:
        assert not bare.get("Gimp.get_pdb().procedure_exists('python-fu-unblur')")
        for path, baked in saved.items():
            bare.do("image, layer = load(path)", path=path)
            assert psnr(visible(bare), baked) > 40 > psnr(page(), baked)
            bare.do("for effect in layer.get_filters(): effect.set_visible(False)")
            bare.do("layer.update(0, 0, 256, 256)")
            assert psnr(visible(bare), page()) > 60


@pytest.mark.parametrize(
    ("setup", "options", "words"),
    [
        ("pass", {}, "new-layer"),
        ("pass", {"method": "unsharp", "linear": True}, "linear"),
        ("layer.add_mask(layer := layer.create_mask(0))", {"method": "unsharp"}, "only on layers"),
    ],
)
def test_what_filters_cannot_do_is_refused(gimp, setup, options, words):
    gimp.do(f"image, layer = new_image(picture); {setup}; image.clean_all()", picture=page())
    status, message = gimp.get("unblur(layer, non_destructive=True, **options)", options=options)
    assert (status, words in message) == ("execution-error", True)
    assert not gimp.get("image.is_dirty()")


def test_a_script_is_told_of_unmerged_filters(gimp):
    gimp.do(
        "image, layer = new_image(picture); unblur(layer, method='unsharp', non_destructive=True)",
        picture=page(),
    )
    before = gimp.log.read_text().count("beneath its filters")
    gimp.do("unblur(layer)")
    assert gimp.log.read_text().count("beneath its filters") == before + 1
