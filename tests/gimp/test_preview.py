"""The preview of the real dialog: what it shows, and how it moves."""

import imagecodecs
import numpy as np
from PIL import Image

import unblur
from tests.gimp.dialog import Dialog, find
from tests.gimp.harness import running_gimp, wait_for
from tests.gimp.screen import desktop_command
from tests.pictures.profiles import WIDE_GAMUT
from tests.pictures.scanner import page

FIT_BUTTON = 164, 544


def enlarged(picture, times):
    return picture.repeat(times, 0).repeat(times, 1)


def on_blank_paper(part):
    picture = np.full((900, 1500, 3), 230, np.uint8)
    picture[600:856, 1100:1356] = part
    return picture


def test_it_starts_on_detail_and_pans_without_a_new_estimate(dialog):
    picture = on_blank_paper(page(2))
    restored = unblur.restore(picture)
    dialog.open(picture)
    x, y = dialog.shows(restored[600:856, 1100:1356])
    dialog.drag((50, 100), (300, 130))
    wait_for(lambda: find(restored[600:760, 1000:1180], dialog.look()) == (x + 150, y + 30), "the move")


def test_the_wheel_zooms_to_400_per_cent_and_the_split_line_follows_the_mouse(dialog):
    before, after = page(), unblur.restore(page())
    dialog.open(before)
    x, y = dialog.shows(after)
    dialog.press("alt+d")
    dialog.shows(before[:, :120])
    dialog.shows(after[:, 136:])
    dialog.drag((x + 128, y + 20), (x + 40, y + 20))
    dialog.shows(after[:, 48:])
    dialog.shows(before[:, :32])

    dialog.press("alt+f")
    dialog.point(x + 128, y + 128, "click", 4)
    dialog.shows(enlarged(after[30:226], 2))
    dialog.point(x + 128, y + 128, "click", "--repeat", 5, 4)
    dialog.shows(enlarged(after[80:176, 80:176], 4))


def test_fit_shows_all_of_the_result_and_grows_with_the_window(dialog, screen):
    def width_of_paper():
        return (dialog.look()[100, :, 0] > 200)[:-420].sum()

    picture = np.full((1000, 900, 3), 230, np.uint8)
    picture[-256:, -256:] = page(2)
    dialog.open(picture)
    dialog.shows(unblur.restore(picture)[-256:, -256:])
    *_, width, height = screen.bounds(dialog.window)
    assert (width <= 1366, height <= 768 - 80) == (True, True)
    assert width_of_paper() > 600
    dialog.point(*FIT_BUTTON, "click", 1)
    wait_for(lambda: 390 < width_of_paper() < 420, "the whole picture")
    fitted = width_of_paper()
    screen.do("windowsize", dialog.window, width, height + 80)
    wait_for(lambda: abs(width_of_paper() - fitted - 72) <= 2, "a larger preview")


def test_a_feathered_selection_is_outlined_and_shown_as_ok_applies_it(dialog, desktop):
    selecting = (
        "image.select_ellipse(Gimp.ChannelOps.REPLACE, 40, 40, 170, 170); Gimp.Selection.feather(image, 40)"
    )
    dialog.open(page(), selecting, blur_size=8.0, method="sharpen")
    x, y = dialog.shows(unblur.restore(page(), blur_size=8, method="sharpen")[110:140, 110:140])
    seen = dialog.look()[y - 110 :, x - 110 :][:256, :256].astype(int)
    assert dialog.close("alt+o") == "success"
    differing = np.argwhere(np.abs(seen - desktop.pixels()).max(2) > 1)
    assert len(differing) > 400
    assert np.abs(np.hypot(*(differing - 125).T) - 85).max() < 4
    assert set(seen[tuple(differing.T)].ravel()) == {0, 255}


def test_colours_pass_from_the_images_profile_to_the_monitors(screen, gimp_environment, profile, tmp_path):
    monitor = bytes(imagecodecs.cms_profile("adobergb"))
    picture = (page() * [0.75, 0.7, 0.55]).astype(np.uint8)
    Image.fromarray(picture).save(tmp_path / "wide.png", icc_profile=WIDE_GAMUT)
    (tmp_path / "monitor.icc").write_bytes(monitor)
    preferences = f'(color-management (display-profile "{tmp_path}/monitor.icc"))'
    expected = imagecodecs.cms_transform(picture, WIDE_GAMUT, monitor, colorspace="rgb")
    assert np.abs(expected.astype(int) - picture).mean() > 10
    with running_gimp(*desktop_command(screen, gimp_environment, tmp_path, preferences)) as gimp:
        dialog = Dialog(gimp, screen, tmp_path)
        dialog.open(page(), f"image, layer = load('{tmp_path}/wide.png')", strength=0.0)
        dialog.shows(expected, tolerance=2)
        assert dialog.close("alt+c") == "cancel"
