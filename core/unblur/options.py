"""Each option's name, range, default and help, stated once for Python, the command line and GIMP."""

import dataclasses
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from .arrays import Array, Box
from .errors import ArgumentError
from .psf.base import Blur
from .psf.motion import SIZE_PER_LENGTH

# That of a streak of 150 pixels.
MAX_BLUR_SIZE = 250.0
MAX_KERNEL_SIDE = 255


@dataclass(frozen=True)
class Option:
    """The type of `default` is the option's type. An underscore in a label marks GIMP's mnemonic."""

    name: str
    label: str
    help: str
    default: bool | int | float | str
    maximum: float = 0
    choices: dict[str, str] = dataclasses.field(default_factory=dict)
    minimum: float = 0
    tip: str = ""  # for the dialogs, where `help` speaks of words and numbers that only scripts give


METHOD = Option(
    "method",
    "_Method",
    "auto minds noise and edges; sharpen is Young's recipe of repeated Sharpen; "
    "unsharp is repeated Unsharp Masks fitted to the blur",
    "auto",
    choices={"auto": "Auto (best)", "sharpen": "Sharpen (Young's recipe)", "unsharp": "Fitted unsharp masks"},
    tip="“Auto” minds noise and edges. “Sharpen” repeats that filter, as Young does. "
    "“Fitted unsharp masks” are repeated Unsharp Masks, fitted to the blur",
)
BLUR_SIZE = Option(
    "blur-size",
    "Blur si_ze",
    "Blur size R in pixels, or 0 to measure it. By eye, R is the period of hatching that has lost half "
    "its contrast, or twice the width of a line that has",
    0.0,
    MAX_BLUR_SIZE,
    tip="The size that the headline gives, in pixels. By eye, it is the length of a streak, the width of "
    "a shaken point's trail, or the period of hatching that has lost half its contrast",
)
STRENGTH = Option(
    "strength",
    "S_trength",
    "Scales the correction: 0 changes nothing, 1 is the full estimate, more overshoots",
    1.0,
    10,
)
PASSES = Option(
    "passes",
    "_Passes",
    "Number of passes, or 0 for the method's own number",
    0,
    32,
    tip="More passes help a little with heavy blur, and take longer",
)
LINEAR = Option(
    "linear",
    "Values are l_inear light",
    "Take the values as linear light whatever the picture's tags say, as for raw scanner output",
    False,
)
RESTORE_OPTIONS = (METHOD, BLUR_SIZE, STRENGTH, PASSES, LINEAR)

SHAPE = Option(
    "shape",
    "Shap_e",
    "auto is the measured shape, or with a blur size a round Gaussian; measured is the measured shape, "
    "scaled to the blur size; the others are that shape, with whatever is not given measured",
    "auto",
    choices={
        "auto": "Automatic",
        "measured": "The measured shape, at the given size",
        "gaussian": "Soft (Gaussian)",
        "disc": "Out of focus (disc)",
        "motion": "Straight motion",
        "shake": "Camera shake",
    },
    tip="Say what kind of blur it is, if the headline is wrong. What you do not set is still measured",
)
ANGLE = Option(
    "angle",
    "Angle",
    "Of a straight motion, in degrees, rising to the right, or -1 to measure it. The blur size is R along it",
    -1.0,
    180,
    minimum=-1,
    tip="Of a straight motion, in degrees, rising to the right",
)
LENGTH = Option(
    "length",
    "Length",
    "Of a straight motion, in pixels, as it is reported, or 0 to measure it. In place of a blur size",
    0.0,
    MAX_BLUR_SIZE // SIZE_PER_LENGTH,
)
FIELD = Option(
    "field",
    "_Uneven blur",
    "auto follows the blur on a page or towards a lens's corners, and leaves a soft background alone; "
    "even uses one blur for all; local follows the blur wherever it varies",
    "auto",
    choices={
        "auto": "Follow it on pages and in corners",
        "even": "One blur for all",
        "local": "Follow it everywhere",
    },
    tip="Whether to follow a blur that varies, as in a book's gutter or towards a lens's corners. "
    "Only “Follow it everywhere” also sharpens a soft background",
)
NEGATIVE = Option("negative", "Inverted ne_gative", "The picture was inverted after scanning", False)
NOISE = Option(
    "noise",
    "Noise le_vel",
    "The noise in 8-bit levels, or 0 to measure it. More gives a calmer result",
    0.0,
    100,
    tip="The noise in 8-bit levels. More gives a calmer result",
)
STEERING_OPTIONS = (SHAPE, ANGLE, LENGTH, FIELD, NEGATIVE, NOISE)

SELECTION = Option(
    "selection",
    "Selectio_n",
    "What the selection is for. Hatching, one line or one edge gives the most direct measurement",
    "restore",
    choices={
        "restore": "Restore only there",
        "measure": "Measure there, restore the whole layer",
        "both": "Measure and restore there",
        "point": "It holds one blurred point: undo that",
    },
)
NEW_LAYER = Option("new-layer", "Put the result on a new la_yer", "The original layer stays as it is", False)
NON_DESTRUCTIVE = Option(
    "non-destructive",
    "Add as editable filters (f_x)",
    "Add the correction as GIMP's own filters, which can be switched off and edited later, and leave "
    "the pixels alone. For the methods sharpen and unsharp",
    False,
    tip="Add the correction as GIMP's own filters, which can be switched off and edited later, and leave "
    "the pixels alone. For “Sharpen” and “Fitted unsharp masks”",
)
KERNEL = Option(
    "kernel",
    "_Kernel",
    "The path of a picture of one blurred point, or of an .npy array, to undo",
    "",
    tip="A picture of one blurred point, or an .npy array, in place of the measured blur",
)
GIMP_OPTIONS = (SELECTION, NEW_LAYER, NON_DESTRUCTIVE, KERNEL)

JOBS = Option(
    "jobs",
    "Jo_bs",
    "How many files to work on at once, or 0 for one on each core",
    0,
    1024,
    tip="How many files to work on at once. “Automatic” takes one for each core",
)
FORMAT = Option(
    "format",
    "Save as t_ype",
    "The format of a folder's results, or of standard output",
    "same",
    choices={
        "same": "Same as each file",
        "tiff": "TIFF",
        "png": "PNG",
        "jpeg": "JPEG",
        "jp2": "JPEG 2000",
        "webp": "WebP",
        "avif": "AVIF",
        "heic": "HEIC",
        "jxl": "JPEG XL",
        "bmp": "BMP",
        "pnm": "PNM",
    },
    tip="The format of the results",
)
QUALITY = Option(
    "quality",
    "_Quality",
    "Quality of lossy output, from 1 to 100, or 0 for the best that at most doubles a lossy file's size",
    0,
    100,
    tip="Of lossy formats. “Automatic” is the best that at most doubles a lossy file's size",
)
FOLDER_OPTIONS = (
    Option("pattern", "_File names", "In a folder, take only the names that match, such as *.tif", "*"),
    Option("recursive", "Include subfol_ders", "Go into subfolders, and repeat them in the output", False),
    Option(
        "same-blur",
        "One _blur size for all",
        "Give all pages one blur: their usual shape, at the median of their sizes",
        False,
    ),
    Option(
        "overwrite", "Over_write", "Replace files that exist, where otherwise they count as finished", False
    ),
    JOBS,
    FORMAT,
    QUALITY,
    Option("keep-dates", "_Keep the files' dates", "Give each result its source's modification time", False),
)
REPORT = Option(
    "report",
    "Write _a report to look through",
    "Write one page for a browser, with each picture before and after, and the worst first",
    "",
)
OPTIONS = (*RESTORE_OPTIONS, *STEERING_OPTIONS, *GIMP_OPTIONS, *FOLDER_OPTIONS, REPORT)


def check_number(name: str, value: object, low: float, high: float, *, whole: bool = False) -> None:
    """Raise ArgumentError unless `value` is a number from `low` to `high`."""
    if (
        not isinstance(value, bool)
        and isinstance(value, Integral if whole else Real)
        and low <= float(value) <= high
    ):
        return
    kind = "a whole number" if whole else "a number"
    raise ArgumentError(f"{name} must be {kind} from {low:g} to {high:g}, not {value!r}.")


def check_region(region: object) -> Box:
    """Raise ArgumentError unless `region` is x, y, width and height in whole pixels."""
    if not isinstance(region, Collection) or len(region) != len(Box._fields):
        raise ArgumentError(f"region must be x, y, width and height, not {region!r}.")
    numbers = tuple(region)
    for name, number, least in zip(Box._fields, numbers, (0, 0, 1, 1), strict=True):
        check_number(f"the region's {name}", number, least, 2**31, whole=True)
    return Box(*map(int, numbers))


def check_flag(name: str, value: object) -> None:
    if not isinstance(value, bool | np.bool_):
        raise ArgumentError(f"{name} must be True or False, not {value!r}.")


def check_kernel(kernel: object) -> Array:
    """Raise ArgumentError unless `kernel` can be the light of one blurred point."""
    if not isinstance(kernel, np.ndarray) or kernel.ndim != 2 or kernel.dtype.kind not in "biuf":
        raise ArgumentError("kernel must be a 2-D numpy array of numbers: the light of one blurred point.")
    if max(kernel.shape) > MAX_KERNEL_SIDE:
        height, width = kernel.shape
        raise ArgumentError(
            f"the kernel is too large: it must be at most {MAX_KERNEL_SIDE} pixels a side, "
            f"not {width}×{height}. Crop it round the blurred point."
        )
    if not np.isfinite(kernel).all():
        raise ArgumentError("the kernel must be finite, but holds NaN or infinity. Set those values to 0.")
    weights = kernel / max(float(np.abs(kernel.astype(float)).max(initial=0)), 1e-300)
    if weights.sum() <= 0.1 * np.abs(weights).sum():
        raise ArgumentError(
            "the kernel is empty: it must be a bright point on a ground of 0, with a sum above 0."
        )
    return weights


class Hints(NamedTuple):
    """What the user knows of the blur, as far as that changes the measuring."""

    shape: str = "auto"
    angle: float | None = None
    size: float | None = None  # of a motion, whose angle it helps to find
    field: str = "auto"
    negative: bool = False
    is_given: bool = False  # the whole blur, so that nothing need be tried


@dataclass(frozen=True)
class Settings:
    """What the user asked for. A blur size or a number of passes of 0 leaves the choice to Unblur."""

    method: str = "auto"
    blur_size: float = 0.0
    strength: float = 1.0
    passes: int = 0
    shape: str = "auto"
    angle: float | None = None
    kernel: Array | None = dataclasses.field(default=None, compare=False)
    field: str = "auto"
    negative: bool = False
    noise: float | None = None
    blur: Blur | None = None  # in place of the measured one, for pages that share it

    def __post_init__(self) -> None:
        for option, choice in ((METHOD, self.method), (SHAPE, self.shape), (FIELD, self.field)):
            if not isinstance(choice, str) or choice not in option.choices:
                raise ArgumentError(
                    f"{option.name} must be one of {', '.join(option.choices)}, not {choice!r}."
                )
        check_number("blur size", self.blur_size, 0, BLUR_SIZE.maximum)
        check_number("strength", self.strength, 0, STRENGTH.maximum)
        check_number("passes", self.passes, 0, PASSES.maximum, whole=True)
        check_flag("negative", self.negative)
        if self.noise is not None:
            check_number("noise", self.noise, 0, NOISE.maximum)
        if self.angle is not None:
            check_number("angle", self.angle, -360, 360)
            if self.shape not in ("auto", "measured", "motion") or self.kernel is not None:
                raise ArgumentError(
                    "an angle must be that of a motion. Leave it out, or set the shape to motion."
                )
        if self.kernel is not None:
            check_kernel(self.kernel)
            if self.shape not in ("auto", "measured", "shake"):
                raise ArgumentError(
                    f"a kernel must be its own shape, not {self.shape}. Leave one of the two out."
                )

    @classmethod
    def of_options(cls, options: Mapping[str, Any], kernel: Array | None = None) -> "Settings":
        """From the values of the options above, by name. Missing ones take their defaults."""
        given = {option.name: options.get(option.name, option.default) for option in OPTIONS}
        return cls(
            given["method"],
            given["blur-size"],
            given["strength"],
            given["passes"],
            given["shape"],
            angle=None if given["angle"] == ANGLE.default else given["angle"],
            kernel=kernel,
            field=given["field"],
            negative=given["negative"],
            noise=given["noise"] or None,
        ).with_length(given["length"])

    def with_length(self, length: float) -> "Settings":
        """With a straight motion of so many pixels. A length of 0 changes nothing."""
        check_number("length", length, 0, LENGTH.maximum)
        if not length:
            return self
        if self.blur_size:
            raise ArgumentError("a length and a blur size both say how large the blur is. Leave one out.")
        if self.shape not in ("auto", "measured", "motion") or self.kernel is not None:
            raise ArgumentError(
                "a length must be that of a motion. Leave it out, or the other shape or the kernel."
            )
        return dataclasses.replace(self, shape="motion", blur_size=float(length) * SIZE_PER_LENGTH)

    @property
    def is_plain_size(self) -> bool:
        """Whether the blur is a round Gaussian of the size given, whatever is measured."""
        return bool(self.blur_size) and self.shape == "auto" and self.angle is None

    @property
    def hints(self) -> Hints:
        shape = "motion" if self.angle is not None else "auto" if self.shape == "measured" else self.shape
        if self.kernel is not None:
            return Hints(negative=bool(self.negative), is_given=True)
        size = float(self.blur_size) if shape == "motion" and self.angle is None and self.blur_size else None
        return Hints(
            shape,
            None if self.angle is None else float(self.angle) % 180,
            size,
            self.field,
            bool(self.negative),
        )
