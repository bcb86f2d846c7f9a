"""Refuse what Unblur cannot work on. Batch calls reach us whatever the procedure declares."""

from gi.repository import Gimp

from .errors import Failure
from .language import tr
from .selection import selected_box


def check_readable(image: Gimp.Image, drawables: list[Gimp.Drawable]) -> None:
    if not drawables:
        raise Failure(tr("No layer is selected. Select a layer, a mask or a channel."))
    if image.get_base_type() == Gimp.ImageBaseType.INDEXED:
        raise Failure(
            tr("Unblur cannot work on an indexed image. Choose Image > Mode > RGB or Grayscale first.")
        )
    for drawable in drawables:
        if not selected_box(drawable):
            raise _refusal(tr("The selection misses “{name}”. Select a part of it, or nothing."), drawable)


def check_changeable(drawables: list[Gimp.Drawable]) -> None:
    for drawable in drawables:
        if drawable.is_group():
            raise _refusal(
                tr("“{name}” is a layer group. Select the layers in it, or merge it first."), drawable
            )
        if _is_generated(drawable):
            kind = (
                tr("“{name}” is a text layer.")
                if drawable.is_text_layer()
                else tr("“{name}” is a link or vector layer.")
            )
            raise _refusal(f"{kind} " + tr("Turn it into an ordinary layer first."), drawable)
        if holder := _lock_holder(drawable):
            raise _refusal(tr("The pixels of “{name}” are locked. Unlock them first."), holder)


def check_copyable(drawables: list[Gimp.Drawable]) -> None:
    if not can_be_copied(drawables):
        raise Failure(
            tr("Only a layer's result can go on a new layer. Turn that option off, or select a layer.")
        )


def can_be_copied(drawables: list[Gimp.Drawable]) -> bool:
    return all(drawable.is_layer() and not drawable.is_floating_sel() for drawable in drawables)


def _refusal(words: str, item: Gimp.Item) -> Failure:
    return Failure(words.format(name=item.get_name()))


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
