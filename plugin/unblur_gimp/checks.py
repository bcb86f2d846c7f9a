"""Refuse what Unblur cannot work on. Batch calls reach us whatever the procedure declares."""

from gi.repository import Gimp

from .errors import Failure
from .selection import selected_box


def check_readable(image: Gimp.Image, drawables: list[Gimp.Drawable]) -> None:
    if not drawables:
        raise Failure("No layer is selected. Select a layer, a mask or a channel.")
    if image.get_base_type() == Gimp.ImageBaseType.INDEXED:
        raise Failure("Unblur cannot work on an indexed image. Choose Image > Mode > RGB or Grayscale first.")
    for drawable in drawables:
        if not selected_box(drawable):
            raise Failure(f"The selection misses “{drawable.get_name()}”. Select a part of it, or nothing.")


def check_changeable(drawables: list[Gimp.Drawable]) -> None:
    for drawable in drawables:
        name = f"“{drawable.get_name()}”"
        if drawable.is_group():
            raise Failure(f"{name} is a layer group. Select the layers in it, or merge it first.")
        if _is_generated(drawable):
            kind = "text" if drawable.is_text_layer() else "link or vector"
            raise Failure(f"{name} is a {kind} layer. Turn it into an ordinary layer first.")
        if holder := _lock_holder(drawable):
            raise Failure(f"The pixels of “{holder.get_name()}” are locked. Unlock them first.")


def check_copyable(drawables: list[Gimp.Drawable]) -> None:
    if not can_be_copied(drawables):
        raise Failure("Only a layer's result can go on a new layer. Turn that option off, or select a layer.")


def can_be_copied(drawables: list[Gimp.Drawable]) -> bool:
    return all(drawable.is_layer() and not drawable.is_floating_sel() for drawable in drawables)


def _is_generated(drawable: Gimp.Drawable) -> bool:
    """Whether GIMP redraws the layer from a source: text, and from 3.2 on links and vectors too."""
    if hasattr(Gimp, "Rasterizable") and isinstance(drawable, Gimp.Rasterizable):
        return not drawable.is_rasterized()
    return drawable.is_text_layer()


def _lock_holder(item: Gimp.Item | None) -> Gimp.Item | None:
    """A group's lock does not show on its children, nor a layer's on its mask."""
    while item and not item.get_lock_content():
        item = Gimp.Layer.from_mask(item) if item.is_layer_mask() else item.get_parent()
    return item
