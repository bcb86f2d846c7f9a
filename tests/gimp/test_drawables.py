"""Every kind of drawable, and the kinds that are refused."""

import os
import signal
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import unblur
from tests.gimp.harness import processes, wait_for
from tests.pictures.profiles import GREY, WIDE_GAMUT, with_gamma
from tests.pictures.scanner import page, psnr
from tests.users import unblur_command

RGB = page(1.1, side=128)
MONO = RGB[..., 1:2].copy()
PRECISIONS = [
    f"{kind}_{curve}"
    for kind in ("U8", "U16", "U32", "HALF", "FLOAT", "DOUBLE")
    for curve in ("LINEAR", "NON_LINEAR", "PERCEPTUAL")
]
ELLIPSE = "image.select_ellipse(Gimp.ChannelOps.REPLACE, 20, 20, 80, 80); Gimp.Selection.feather(image, 8)"


def as_8_bits(gimp, channels):
    return gimp.pixels(name="R'G'B' u8" if channels == 3 else "Y' u8")


@pytest.mark.parametrize("precision", PRECISIONS)
@pytest.mark.parametrize("picture", [RGB, MONO], ids=["rgb", "grey"])
def test_every_precision(gimp, precision, picture):
    gimp.do("image, layer = new_image(picture, precision)", picture=picture, precision=precision)
    name, start = gimp.get("pixels(layer)")[2], as_8_bits(gimp, picture.shape[2])
    assert gimp.get("unblur(layer, method='sharpen', blur_size=5.0)")[0] == "success"
    assert gimp.get("pixels(layer)")[2] == name
    assert psnr(as_8_bits(gimp, picture.shape[2]), unblur.restore(start, method="sharpen", blur_size=5)) > 44


@pytest.mark.parametrize("precision", PRECISIONS)
def test_outside_the_selection_nothing_changes_by_a_bit(gimp, precision):
    alpha = np.random.default_rng(0).integers(0, 4, RGB.shape[:2]).astype(np.uint8) * 85
    gimp.do(
        "image, layer = new_image(picture, precision)", picture=np.dstack([RGB, alpha]), precision=precision
    )
    # Values that use every bit of the precision.
    before = gimp.pixels()
    before = (before * np.random.default_rng(1).uniform(0.99, 1, before.shape)).astype(before.dtype)
    gimp.do(
        "into = layer.get_buffer(); into.set(into.get_extent(), pixels(layer)[2], data); into.flush()",
        data=before.tobytes(),
    )
    gimp.do(ELLIPSE + "; unblur(layer, blur_size=6.0)")
    after, outside = gimp.pixels(), gimp.pixels("image.get_selection()")[..., 0] == 0
    assert not np.array_equal(after, before)
    assert np.array_equal(after[outside], before[outside])
    # GIMP merges in float32, which holds every alpha but those of its two deepest precisions.
    assert np.allclose(
        after[..., 3], before[..., 3], rtol=2e-7 * precision.startswith(("U32", "DOUBLE")), atol=0
    )


@pytest.mark.parametrize(("picture", "icc"), [(RGB, WIDE_GAMUT), (MONO[..., 0], GREY)], ids=["rgb", "grey"])
def test_a_profile_is_followed_and_kept(gimp, tmp_path, picture, icc):
    source, target = tmp_path / "in.png", tmp_path / "out.png"
    Image.fromarray(with_gamma(picture)).save(source, icc_profile=icc)
    unblur_command(source, "-o", target)
    gimp.do("image, layer = load(path); unblur(layer)", path=source)
    assert np.array_equal(gimp.pixels().squeeze(), Image.open(target))
    assert gimp.get("bytes(image.get_color_profile().get_icc_profile())") == icc
    for precision in ("U16_LINEAR", "FLOAT_PERCEPTUAL"):
        gimp.do(
            f"image, layer = load(path); image.convert_precision(Gimp.Precision.{precision}); unblur(layer)"
        )
        gimp.do("other, truth = load(result)", result=target)
        assert psnr(gimp.pixels(name="R'G'B' u8"), gimp.pixels("truth", "R'G'B' u8")) > 42


@pytest.mark.parametrize(
    "making",
    [
        "target = layer.create_mask(Gimp.AddMaskType.WHITE); layer.add_mask(target)",
        "target = Gimp.Channel.new(image, 'Spot', 128, 128, 50, Gegl.Color.new('red')); "
        "image.insert_channel(target, None, 0)",
    ],
    ids=["mask", "channel"],
)
def test_masks_and_channels_are_linear(gimp, making):
    gimp.do(
        f"image, layer = new_image(picture, 'U16_NON_LINEAR'); {making}; paint(target, grey)",
        picture=RGB,
        grey=MONO,
    )
    before, layer = gimp.pixels("target"), gimp.pixels()
    assert gimp.get("unblur(target, new_layer=True)")[0] == "execution-error"
    assert gimp.get("unblur(target)")[0] == "success"
    assert np.array_equal(gimp.pixels("target"), unblur.restore(before, linear=True))
    assert np.array_equal(gimp.pixels(), layer)


def test_hidden_colour_neither_bleeds_nor_changes(gimp):
    picture = np.dstack([RGB, np.full((128, 128), 255, np.uint8)])
    picture[40:80, 40:80] = (255, 0, 255, 0)
    gimp.do("image, layer = new_image(picture); unblur(layer)", picture=picture)
    assert np.array_equal(gimp.pixels(), unblur.restore(picture))


GROUP = (
    "group = Gimp.GroupLayer.new(image, 'Group'); image.insert_layer(group, None, 0); "
    "image.reorder_item(layer, group, 0)"
)


@pytest.mark.parametrize(
    ("setup", "words"),
    [
        ("image.convert_indexed(0, Gimp.ConvertPaletteType.GENERATE, 99, False, False, '')", "indexed"),
        (f"{GROUP}; targets = [group]", "group"),
        (f"{GROUP}; group.set_lock_content(True)", "locked"),
        ("layer.set_lock_content(True)", "locked"),
        ("targets = [layer, add_layer(image, picture)]; targets[1].set_lock_content(True)", "locked"),
        (
            "targets = [Gimp.text_font(image, None, 0, 0, 'Text', 0, True, 30, Gimp.context_get_font())]",
            "text layer",
        ),
        (
            "image.resize(400, 400, 0, 0); image.select_rectangle(Gimp.ChannelOps.REPLACE, 300, 300, 9, 9)",
            "misses",
        ),
        ("targets = []", "No layer"),
    ],
)
def test_what_cannot_be_restored_is_refused(gimp, setup, words):
    gimp.do(f"image, layer = new_image(picture); targets = [layer]; {setup}; image.clean_all()", picture=RGB)
    status, message = gimp.get("call('python-fu-unblur', image, targets)")
    assert (status, words in message) == ("execution-error", True)
    assert not gimp.get("image.is_dirty()")


@pytest.mark.parametrize(
    ("victim", "new_layer"), [("unblur.bridge", False), ("unblur.bridge", True), ("unblur/unblur.py", False)]
)
def test_a_death_in_mid_run_changes_nothing_and_leaves_no_process(gimp, profile, victim, new_layer):
    large = np.tile(page(), (14, 14, 1))
    gimp.do(
        "image, layer = new_image(large); small = add_layer(image, picture); image.clean_all()",
        large=large,
        picture=RGB,
    )
    gimp.start(f"unblur(small, layer, passes=32, new_layer={new_layer})")
    core = wait_for(lambda: processes("unblur.bridge", profile))[0]
    # After two seconds of work the core is at the large layer, with the small one done.
    wait_for(lambda: int(Path(f"/proc/{core}/stat").read_text().split()[13]) > 2 * os.sysconf("SC_CLK_TCK"))
    os.kill(processes(victim, profile)[0], signal.SIGKILL)
    status, message = gimp.finish()
    assert status.endswith("error")
    assert victim != "unblur.bridge" or "The image is unchanged" in message
    wait_for(lambda: not processes("unblur.bridge", profile), "the core to end")
    assert gimp.get("image.is_dirty(), image.undo_is_enabled(), len(image.get_layers())") == (False, True, 2)
    assert np.array_equal(gimp.pixels("small"), RGB)
