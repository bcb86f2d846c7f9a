"""Each option's name, range, default and help, stated once for Python, the command line and GIMP."""

from collections.abc import Collection
from dataclasses import dataclass, field
from numbers import Integral, Real

from .arrays import Box
from .errors import ArgumentError

MAX_BLUR_SIZE = 200.0


@dataclass(frozen=True)
class Option:
    """The type of `default` is the option's type. An underscore in a label marks GIMP's mnemonic."""

    name: str
    label: str
    help: str
    default: bool | int | float | str
    maximum: float = 0
    choices: dict[str, str] = field(default_factory=dict)


METHOD = Option(
    "method",
    "_Method",
    "auto minds noise and edges; sharpen is Young's recipe of repeated Sharpen; "
    "unsharp is repeated Unsharp Masks fitted to the blur",
    "auto",
    choices={"auto": "Auto (best)", "sharpen": "Sharpen (Young's recipe)", "unsharp": "Fitted unsharp masks"},
)
BLUR_SIZE = Option(
    "blur-size",
    "Blur si_ze",
    "Blur size R in pixels, or 0 to measure it. By eye, R is the period of hatching that has lost half "
    "its contrast, or twice the width of a line that has",
    0.0,
    MAX_BLUR_SIZE,
)
STRENGTH = Option(
    "strength",
    "S_trength",
    "Scales the correction: 0 changes nothing, 1 is the full estimate, more overshoots",
    1.0,
    10,
)
PASSES = Option("passes", "_Passes", "Number of passes, or 0 for the method's own number", 0, 32)
LINEAR = Option(
    "linear",
    "Values are l_inear light",
    "Take the values as linear light whatever the picture's tags say, as for raw scanner output",
    False,
)
RESTORE_OPTIONS = (METHOD, BLUR_SIZE, STRENGTH, PASSES, LINEAR)

SELECTION = Option(
    "selection",
    "Selectio_n",
    "What the selection is for. Hatching, one line or one edge gives the most direct measurement",
    "restore",
    choices={
        "restore": "Restore only there",
        "measure": "Measure there, restore the whole layer",
        "both": "Measure and restore there",
    },
)
NEW_LAYER = Option("new-layer", "Put the result on a new la_yer", "The original layer stays as it is", False)
NON_DESTRUCTIVE = Option(
    "non-destructive",
    "Add as _editable filters",
    "Add the correction as GIMP's own filters, which can be switched off and edited later, and leave "
    "the pixels alone. For the methods sharpen and unsharp",
    False,
)
GIMP_OPTIONS = (SELECTION, NEW_LAYER, NON_DESTRUCTIVE)

JOBS = Option("jobs", "_Jobs", "How many files to work on at once, or 0 for one on each core", 0, 1024)
FORMAT = Option(
    "format",
    "Sa_ve as",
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
)
QUALITY = Option(
    "quality",
    "_Quality",
    "Quality of lossy output, from 1 to 100, or 0 for the best that at most doubles a lossy file's size",
    0,
    100,
)
FOLDER_OPTIONS = (
    Option("pattern", "_File names", "In a folder, take only the names that match, such as *.tif", "*"),
    Option("recursive", "Include subfol_ders", "Go into subfolders, and repeat them in the output", False),
    Option("same-blur", "One _blur size for all", "Give all pages the median of their blur sizes", False),
    Option(
        "overwrite", "Over_write", "Replace files that exist, where otherwise they count as finished", False
    ),
    JOBS,
    FORMAT,
    QUALITY,
)
OPTIONS = RESTORE_OPTIONS + GIMP_OPTIONS + FOLDER_OPTIONS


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


@dataclass(frozen=True)
class Settings:
    """What the user asked for. A blur size or a number of passes of 0 leaves the choice to Unblur."""

    method: str = "auto"
    blur_size: float = 0.0
    strength: float = 1.0
    passes: int = 0

    def __post_init__(self) -> None:
        if not isinstance(self.method, str) or self.method not in METHOD.choices:
            raise ArgumentError(f"method must be one of {', '.join(METHOD.choices)}, not {self.method!r}.")
        check_number("blur size", self.blur_size, 0, BLUR_SIZE.maximum)
        check_number("strength", self.strength, 0, STRENGTH.maximum)
        check_number("passes", self.passes, 0, PASSES.maximum, whole=True)
