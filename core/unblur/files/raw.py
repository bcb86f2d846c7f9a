"""Camera raw files. Many begin like a TIFF, but the picture that they show is only a preview."""

import re
from collections.abc import Iterable
from pathlib import Path

from ..errors import ForeignFileError
from .directories import Directory
from .exif import Tag

KIND = "camera raw"
_SUFFIXES = (
    ".3fr .arw .cr2 .cr3 .crw .dcr .dng .erf .fff .gpr .iiq .k25 .kdc .mef .mos .mrw .nef .nrw .orf .pef "
    ".raf .raw .rw2 .rwl .sr2 .srf .srw .x3f"
)
_SIGNATURE = re.compile(
    rb"(II\*\0|MM\0\*).{4}(CR\x02|IIII|MMMM)|IIR[OS]|MMOR|IIU\0|FUJIFILM|.{4}ftypcrx "
    rb"|II.{4}HEAPCCDR|\0MRM|FOVb",
    re.DOTALL,
)
_SENSOR_TAGS = {Tag.DNGVersion, Tag.CFARepeatPatternDim, 33422}
_SENSOR_PHOTOMETRICS = (32803, 34892)
_MAKERS_COMPRESSIONS = (32767, 32769, 32770, 32772, 34713, 65000, 65535)


def is_raw(path: Path, start: bytes) -> bool:
    return path.suffix.lower() in _SUFFIXES.split() or bool(_SIGNATURE.match(start))


def holds_sensor_data(chain: Iterable[Directory]) -> bool:
    return any(
        member.entries.keys() & _SENSOR_TAGS
        or member.number(Tag.PhotometricInterpretation) in _SENSOR_PHOTOMETRICS
        or member.number(Tag.Compression) in _MAKERS_COMPRESSIONS
        for directory in chain
        for member in directory.family()
    )


def refusal() -> ForeignFileError:
    return ForeignFileError("is a camera raw file. Develop it, and save the picture as a TIFF.", KIND)
