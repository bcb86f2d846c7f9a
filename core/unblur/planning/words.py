"""What a plan says to people."""

from ..measure.result import Estimate, Refusal
from ..passes.fringes import FringedPasses
from ..passes.sharpen import SharpenPasses
from ..passes.tiles import Passes
from ..passes.unsharp import UnsharpPasses
from ..passes.zoned import ZonedPasses
from ..psf.base import Blur

NO_EVIDENCE = "No evidence of blur: too little detail to measure"
UNSURE = "The estimate is unsure: this blur won only narrowly. Check the result, or give the blur size."
ADVICE = {
    Refusal.SHAKEN: (
        "The picture looks shaken, but no kernel that was found improves it. "
        "Select the part that matters, or one blurred point of light as the kernel."
    ),
    Refusal.UNEVEN: (
        "The blur differs from part to part, and what helps one would harm another. "
        "Select the part that should be sharp, or follow the blur everywhere (field local)."
    ),
    Refusal.NOISY: (
        "The blur has sunk the detail below the noise, so a correction would only add grain. "
        "If you can, scan or photograph it again."
    ),
    Refusal.UNKNOWN: (
        "No correction that was tried improves the picture. "
        "If you can see the blur, select a part that shows it, or give its size."
    ),
}
# A correction that is held back to less than this share is said to be so.
_CAUTIOUS = 0.9
_BECAUSE: dict[str | None, str] = {
    "sharp": ", being sharp already",
    "declined": ", since no correction would help",
}


def summary(used: Estimate, is_given: bool, is_sharp: bool) -> str:
    blur = used.blur
    if not blur:
        return NO_EVIDENCE
    if used.field:
        return used.field.described(blur)
    if blur.has_zeros:
        return blur.described()
    if is_given:
        return f"Blur {blur.size_in_words}"
    if used.restored:
        return f"Sharpened already, blur {blur.size_in_words}"
    if used.refusal is Refusal.SHAKEN:
        return f"Looks shaken, blur {blur.size_in_words}"
    source = f" (from the {used.feature})" if used.feature else ""
    return (f"Sharp, blur {blur.size_in_words}" if is_sharp else blur.described()) + source


def details(used: Estimate, sharpness: float | None) -> str:
    amount = "Low" if used.noise < 2 else "Moderate" if used.noise < 5 else "High"
    noise = f"{amount} noise ({used.noise:.1f} levels)"
    return (
        f"{noise}; the setting for Sharpen is {sharpness:.0f}"
        if sharpness and _is_round(used.blur)
        else noise
    )


def action(passes: Passes | None, strength: float, outcome: str | None, used: Estimate) -> str:
    """`strength` is the user's."""
    if not passes:
        return "left unchanged" + _BECAUSE.get(outcome, "")
    lead = "up to " if isinstance(passes, ZonedPasses) else ""
    passes = passes.widest if isinstance(passes, ZonedPasses) else passes
    if isinstance(passes, SharpenPasses):
        done = f"{lead}Sharpen {passes.sharpness:.0f} × {passes.count}"
    elif isinstance(passes, UnsharpPasses):
        masks = ", ".join(f"(radius {radius:.2f}, amount {amount:.2f})" for radius, amount in passes.masks)
        done = f"{lead}Unsharp Mask {masks}"
    else:
        done = "restored" if outcome == "restored" else "sharpened slightly"
        done += ", colour fringes too" * isinstance(passes, FringedPasses)
        done += ", sparing the halftone screen" * bool(used.grain.screen)
        done += ", with caution" * (used.hedge < _CAUTIOUS)
    return done + (f" at {strength:.0%} strength" if round(100 * strength) != 100 else "")


def cannot_undo(method: str, blur: Blur) -> str:
    name = "Sharpen" if method == "sharpen" else "Unsharp Mask"
    return (
        f"{name} cannot undo {'motion' if blur.shape == 'motion' else 'camera shake'}. Use the method auto."
    )


def multiplies_noise(gain: float) -> str:
    return f"Sharpen multiplies the noise {gain:.0f} times here. The method auto keeps it down."


def _is_round(blur: Blur | None) -> bool:
    return bool(blur and blur.is_round)
