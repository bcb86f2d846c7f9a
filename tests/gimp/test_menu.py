"""The filter as a person reaches it: from the menu, with Undo and Repeat Last."""

import numpy as np

import unblur
from tests.gimp.harness import processes, wait_for
from tests.pictures.scanner import page


def show(desktop, screen, picture):
    desktop.do("image, layer = new_image(picture); display = Gimp.Display.new(image)", picture=picture)
    return screen.window("GIMP$")


def test_menu_undo_and_repeat_last(desktop, screen, profile):
    def becomes(picture):
        wait_for(lambda: np.array_equal(desktop.pixels(), picture), "the expected pixels")
        wait_for(lambda: not processes("unblur/unblur.py", profile), "the plug-in to end")

    window = show(desktop, screen, page())
    screen.press(window, "alt+r", "h", "b")
    screen.press(screen.window("^Unblur$"), "alt+o")
    becomes(unblur.restore(page()))
    screen.press(window, "ctrl+z")
    becomes(page())

    screen.press(show(desktop, screen, page(2.5)), "ctrl+f")
    becomes(unblur.restore(page(2.5)))


def test_new_layers_from_a_measured_selection_are_one_undo_step(desktop, screen):
    window = show(desktop, screen, page())
    desktop.do(
        "other = add_layer(image, picture); image.select_rectangle(Gimp.ChannelOps.REPLACE, 9, 9, 200, 200)"
    )
    selection = desktop.pixels("image.get_selection()")
    assert desktop.get("unblur(layer, other, new_layer=True, selection='measure')")[0] == "success"
    assert desktop.get("len(image.get_layers())") == 4
    screen.press(window, "ctrl+z")
    wait_for(lambda: desktop.get("len(image.get_layers())") == 2, "the undo")
    assert np.array_equal(desktop.pixels("image.get_selection()"), selection)
    assert desktop.get("len(image.get_channels())") == 0


def test_filters_are_one_undo_step(desktop, screen):
    window = show(desktop, screen, page())
    assert desktop.get("unblur(layer, method='unsharp', passes=3, non_destructive=True)")[0] == "success"
    assert desktop.get("len(layer.get_filters())") == 3
    screen.press(window, "ctrl+z")
    wait_for(lambda: not desktop.get("len(layer.get_filters())"), "the undo")


def test_the_folder_stands_right_after_the_filter(desktop, screen):
    window = show(desktop, screen, page())
    # Counted from the end, since Wavelet-decompose is the only entry that sorts after ours.
    screen.press(window, "alt+r", "h", "End", "Up", "Return")
    screen.press(screen.window("^Unblur Folder$"), "alt+c")
    wait_for(lambda: not screen.find("^Unblur Folder$"), "the dialog to close")
