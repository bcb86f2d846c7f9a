"""The real dialog on other people's screens: small, at twice the scale, and in German."""

import shutil

import numpy as np
import pytest

import unblur
from tests.gimp.dialog import SIDE, TABS, Dialog
from tests.gimp.harness import running_gimp
from tests.gimp.screen import desktop_command, virtual_screen
from tests.pictures.scanner import page
from tests.users import tool

SELECTING = "image.select_rectangle(Gimp.ChannelOps.REPLACE, 9, 9, 230, 230)"


def test_no_control_is_cut_off_at_1366_by_768(dialog, screen):
    dialog.open(page(), SELECTING, shape="measured", blur_size=9.0)
    dialog.says("by hand")
    *_, width, height = screen.bounds(dialog.window)
    assert (width <= 1366, height <= 768 - 80) == (True, True)
    for tab, last in (("blur", "Uneven blur"), ("correction", "editable filters"), ("curves", "per pixel")):
        dialog.click(np.add(TABS[tab], (0, 40)))  # below the selection's row
        dialog.says(last, SIDE)


@pytest.fixture
def german(gimp_environment, profile, tmp_path):
    """The variables of a German user, whose profile is a copy, since GIMP keeps its menus' words there."""
    tool("localedef", "-i", "de_DE", "-f", "UTF-8", tmp_path / "de_DE.UTF-8")
    own = shutil.copytree(profile, tmp_path / "profile")
    language = {"LOCPATH": str(tmp_path), "LC_ALL": "de_DE.UTF-8", "LANGUAGE": "de"}
    return gimp_environment | language | {"GIMP3_DIRECTORY": str(own)}


def test_in_german_at_twice_the_scale(german, tmp_path):
    with (
        virtual_screen("1920x1080") as screen,
        running_gimp(*desktop_command(screen, german | {"GDK_SCALE": "2"}, tmp_path)) as gimp,
    ):
        label = gimp.get("Gimp.get_pdb().lookup_procedure('python-fu-unblur-batch').get_menu_label()")
        assert "Ordner" in label
        dialog, side = Dialog(gimp, screen, tmp_path), np.s_[:, -850:]
        dialog.open(page(), shape="measured", blur_size=7.5)
        dialog.says(r"Unblur misst \d+,\d", side)
        assert "Weitere Einstellungen" in dialog.words(side)
        dialog.says(r"Unsch\S+ 7,5 px", side)
        dialog.keep("dialog.png")
        *_, width, height = screen.bounds(dialog.window)
        assert (width <= 1920, height <= 1080 - 60) == (True, True)
        assert dialog.close("alt+o") == "success"
        assert np.array_equal(gimp.pixels(), unblur.restore(page(), shape="measured", blur_size=7.5))
