"""What a plan says to people."""

from ..measure.result import Estimate
from ..passes.fringes import FringedPasses
from ..passes.sharpen import SharpenPasses
from ..passes.tiles import Passes
from ..passes.unsharp import UnsharpPasses
from ..passes.zoned import ZonedPasses
from ..psf.base import Blur
from ..psf.field import Field
from ..psf.shake import Shake

NO_EVIDENCE = "No evidence of blur: too little detail to measure"
UNEXPLAINED = (
    "The picture looks shaken, but no one kernel explains it, so little is done. "
    "If the camera rolled, or the subject moved, select one part at a time."
)
_SIDES = {(-1, 0): "left side", (1, 0): "right side", (0, -1): "top", (0, 1): "bottom"}


def summary(used: Estimate, is_given: bool, is_sharp: bool) -> str:
    blur = used.blur
    if not blur:
        return NO_EVIDENCE
    if used.field:
        return (
            f"Blur size {blur.size:.0f} to {blur.size * used.field.most:.0f} px, widest {_where(used.field)}"
        )
    if blur.shape == "motion":
        return f"Motion, {blur.length:.0f} px at {round(blur.direction or 0) % 180}°"
    if isinstance(blur, Shake):
        return f"{'Out of focus' if blur.is_defocus else 'Camera shake'}, {blur.length:.0f} px across"
    size = f"size {blur.size:.0f} px" if blur.size >= 9.95 else f"size {blur.size:.1f} px"
    if blur.shape == "disc":
        return f"Out of focus, blur {size}"
    if is_given:
        return f"Blur {size}"
    if used.restored:
        return f"Sharpened already, blur {size}"
    source = f" (from the {used.feature})" if used.feature else ""
    return f"{'Sharp' if is_sharp else 'Soft'}, blur {size}{source}"


def details(used: Estimate, sharpness: float | None) -> str:
    amount = "Low" if used.noise < 2 else "Moderate" if used.noise < 5 else "High"
    noise = f"{amount} noise ({used.noise:.1f} levels)"
    return (
        f"{noise}; the setting for Sharpen is {sharpness:.0f}"
        if sharpness and _is_round(used.blur)
        else noise
    )


def action(passes: Passes | None, strength: float, is_sharp: bool, has_screen: bool) -> str:
    """`strength` is the user's."""
    if not passes:
        return "left unchanged" + ", being sharp already" * is_sharp
    lead = "up to " if isinstance(passes, ZonedPasses) else ""
    passes = passes.widest if isinstance(passes, ZonedPasses) else passes
    if isinstance(passes, SharpenPasses):
        done = f"{lead}Sharpen {passes.sharpness:.0f} × {passes.count}"
    elif isinstance(passes, UnsharpPasses):
        masks = ", ".join(f"(radius {radius:.2f}, amount {amount:.2f})" for radius, amount in passes.masks)
        done = f"{lead}Unsharp Mask {masks}"
    else:
        done = "restored" + ", colour fringes too" * isinstance(passes, FringedPasses)
        done += ", sparing the halftone screen" * has_screen
    return done + (f" at {strength:.0%} strength" if round(100 * strength) != 100 else "")


def cannot_undo(method: str, blur: Blur) -> str:
    name = "Sharpen" if method == "sharpen" else "Unsharp Mask"
    return (
        f"{name} cannot undo {'motion' if blur.shape == 'motion' else 'camera shake'}. Use the method auto."
    )


def multiplies_noise(gain: float) -> str:
    return f"Sharpen multiplies the noise {gain:.0f} times here. The method auto keeps it down."


def unsure(is_milder: bool) -> str:
    milder = ", so the correction is milder" * is_milder
    return f"The estimate is unsure{milder}. Check the result, or give the blur size."


def _is_round(blur: Blur | None) -> bool:
    return bool(blur and blur.is_round)


def _where(field: Field) -> str:
    if field.form == "corners":
        return "in the corners"
    at = field.widest_at()
    across, down = (0 if abs(part) < 0.45 else 1 if part > 0 else -1 for part in (at.real, at.imag))
    if across and down:
        return f"at the {_SIDES[0, down]} {_SIDES[across, 0].split()[0]}"
    if across or down:
        return f"along the {_SIDES[across, down]}"
    if field.form == "band":
        return "down the middle" if field.ratios[0].std() > field.ratios[:, 0].std() else "across the middle"
    middle = len(field.ratios) // 2
    return "in the middle" if field.ratios[middle, middle] ** 2 > field.most else "towards the sides"
