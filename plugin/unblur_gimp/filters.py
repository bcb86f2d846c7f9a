"""Add the correction to a layer as GIMP's own filters, which stay editable and need no Unblur."""

from gi.repository import Gimp

from .checks import can_be_copied
from .core import Message
from .drawables import is_linear
from .errors import Failure
from .language import tr


def why_no_filters(drawables: list[Gimp.Drawable], options: Message) -> str:
    """Why GIMP's filters cannot give the result that these options ask for, if so."""
    if not can_be_copied(drawables):
        return tr("GIMP keeps filters only on layers.")
    if options["method"] == "auto":
        return tr("Auto tells edges from noise, which GIMP's filters cannot. The other two methods work.")
    if options["field"] == "local":
        return tr("GIMP's filters cannot follow a blur that varies.")
    if options["linear"] and not all(map(is_linear, drawables)):
        return tr("GIMP's filters cannot take the values as linear light.")
    if options["method"] == "sharpen" and any(map(_has_transparency, drawables)):
        return tr("As a filter, Sharpen would fringe the transparent parts. The unsharp masks do not.")
    return ""


def check_filters(drawables: list[Gimp.Drawable], options: Message) -> None:
    if reason := why_no_filters(drawables, options):
        remedy = (
            tr("Turn non-destructive off, and keep the original with new-layer.")
            if can_be_copied(drawables)
            else tr("Turn non-destructive off.")
        )
        raise Failure(f"{reason} {remedy}")


def append_filters(layer: Gimp.Layer, filters: list[Message]) -> None:
    for described in filters:
        effect = Gimp.DrawableFilter.new(layer, described["operation"], described["name"])
        config = effect.get_config()
        for name, value in described["properties"].items():
            config.set_property(name, value)
        effect.update()
        layer.append_filter(effect)


def mask_with_selection(layer: Gimp.Layer) -> None:
    """Show the layer only within the selection, which this uses up."""
    image = layer.get_image()
    if mask := layer.get_mask():
        if layer.get_apply_mask():
            image.select_item(Gimp.ChannelOps.INTERSECT, mask)
        layer.remove_mask(Gimp.MaskApplyMode.DISCARD)
    layer.add_mask(layer.create_mask(Gimp.AddMaskType.SELECTION))
    layer.set_edit_mask(False)


def beneath_filters(drawable: Gimp.Drawable) -> list[str]:
    """A warning, if the user sees other pixels than Unblur does."""
    if not any(effect.get_visible() for effect in drawable.get_filters()):
        return []
    return [tr("Unblur sees this layer beneath its filters. To include them, merge them first.")]


def _has_transparency(drawable: Gimp.Drawable) -> bool:
    return drawable.has_alpha() and drawable.histogram(Gimp.HistogramChannel.ALPHA, 0, 0.99).count > 0
