"""Which of the pictures on a PDF's page are scans."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ....arrays import Array
from ...page import BILEVEL

_OPERATORS = "q Q cm Do Tr Tj TJ ' \" BI ID EI"
_INVISIBLE_TEXT = 3
_DEEPEST, _MOST_DRAWN = 8, 20_000
_SMALLEST_SIDE = 64
# The share of the page that a scan covers. Beside visible text, a smaller picture is an illustration.
_SHARE, _SHARE_BESIDE_TEXT = 0.25, 0.7
# The share of a scan that other pictures cover, where it is one layer of several.
_UNDER_MASKS, _UNDER_PICTURES = 0.1, 0.5
_LAYERED = "The page is stored in layers (MRC), and stays as it is. Scan without high compression."

Corners = tuple[float, float, float, float]


class Scan(NamedTuple):
    page: int
    image: Any
    exempt: str  # why it stays as it is


class _Placed(NamedTuple):
    image: Any  # None for one within the page's own stream
    corners: Corners
    masked: bool


@dataclass
class _Drawing:
    pikepdf: Any
    pictures: list[_Placed] = field(default_factory=list)
    has_text: bool = False
    drawn: int = 0

    def follow(self, content: Any, resources: Any, matrix: Array, depth: int = 0) -> None:
        saved, text_mode = [], 0
        for operands, operator in self.pikepdf.parse_content_stream(content, _OPERATORS):
            name = str(operator)
            if name == "q":
                saved.append((matrix, text_mode))
            elif name == "Q":
                matrix, text_mode = saved.pop() if saved else (matrix, text_mode)
            elif name == "cm":
                matrix = _matrix(operands) @ matrix
            elif name == "Tr":
                text_mode = operands[0]
            elif name == "Do":
                self._draw(resources.get("/XObject", {}).get(str(operands[0])), resources, matrix, depth)
            elif name == "INLINE IMAGE":
                self.pictures.append(_Placed(None, _corners(matrix), True))
            else:
                self.has_text |= text_mode != _INVISIBLE_TEXT

    def _draw(self, drawn: Any, resources: Any, matrix: Array, depth: int) -> None:
        self.drawn += 1
        if not isinstance(drawn, self.pikepdf.Stream) or depth > _DEEPEST or self.drawn > _MOST_DRAWN:
            return
        if drawn.get("/Subtype") == "/Image":
            masked = _is_bilevel(drawn) or "/Mask" in drawn or "/SMask" in drawn
            self.pictures.append(_Placed(drawn, _corners(matrix), masked))
        elif drawn.get("/Subtype") == "/Form":
            inner = _matrix(drawn.get("/Matrix", ())) @ matrix
            self.follow(drawn, drawn.get("/Resources", resources), inner, depth + 1)


def scans_on(pikepdf: Any, page: Any, number: int) -> list[Scan]:
    resources, drawing = page.obj.get("/Resources", {}), _Drawing(pikepdf)
    if "/XObject" not in resources:
        return []
    drawing.follow(page, resources, np.eye(3))
    x0, y0, x1, y1 = map(float, page.cropbox)
    sheet = min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1)
    least = (_SHARE_BESIDE_TEXT if drawing.has_text else _SHARE) * _overlap(sheet, sheet)
    return [
        Scan(number, placed.image, _exemption(placed, drawing.pictures))
        for placed in drawing.pictures
        if placed.image is not None
        and _overlap(placed.corners, sheet) >= least
        and min(size_of(placed.image)) >= _SMALLEST_SIDE
    ]


def size_of(image: Any) -> tuple[int, int]:
    return int(image.get("/Width", 0)), int(image.get("/Height", 0))


def _exemption(placed: _Placed, pictures: list[_Placed]) -> str:
    image, whole = placed.image, _overlap(placed.corners, placed.corners)
    others = [
        (other.masked, _overlap(placed.corners, other.corners)) for other in pictures if other is not placed
    ]
    if sum(area / (_UNDER_MASKS if masked else _UNDER_PICTURES) for masked, area in others) >= whole:
        return _LAYERED
    if _is_bilevel(image):
        return BILEVEL
    # A soft mask of the picture's own size is plain transparency.
    mask = image.get("/SMask")
    odd_mask = mask is not None and (size_of(mask) != size_of(image) or _is_bilevel(mask) or "/Matte" in mask)
    return _LAYERED if odd_mask or "/Mask" in image else ""


def _is_bilevel(image: Any) -> bool:
    return image.get("/ImageMask") is True or image.get("/BitsPerComponent") == 1


def _matrix(numbers: Any) -> Array:
    matrix = np.eye(3)
    if len(numbers) == 6:
        matrix[:, :2] = np.reshape([float(number) for number in numbers], (3, 2))
    return matrix


def _corners(matrix: Array) -> Corners:
    """Of the upright box round a picture, which is drawn into the unit square."""
    x, y, _ = (np.array([[0, 0, 1], [1, 0, 1], [0, 1, 1], [1, 1, 1]]) @ matrix).T
    return x.min(), y.min(), x.max(), y.max()


def _overlap(one: Corners, other: Corners) -> float:
    width = min(one[2], other[2]) - max(one[0], other[0])
    return max(width, 0) * max(min(one[3], other[3]) - max(one[1], other[1]), 0)
