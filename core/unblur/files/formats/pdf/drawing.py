"""What a page draws: its pictures, also within forms, patterns and annotations, and where its text shows."""

import contextlib
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from ....arrays import Array
from .geometry import UNIT_SQUARE, Bounds, corners_of, matrix_of, moved, shift

_OPERATORS = "q Q cm gs Do BI ID EI BT Tr TL Tm Td TD T* Tj TJ ' \""
_FILLS = ("f", "F", "f*", "B", "B*", "b", "b*")
# Most pages have no pattern, and their paths may be many.
_WITH_PATTERNS = f"{_OPERATORS} cs sc scn g rg k re m l n S s {' '.join(_FILLS)}"
_INVISIBLE_TEXT, _HIDDEN_ANNOTATION = (3, 7), 2
_DEEPEST, _MOST_DRAWN = 16, 50_000


class TooIntricate(Exception):
    pass


@dataclass(frozen=True)
class Placed:
    image: Any  # a stream, or an inline picture's dictionary
    matrix: Array  # from the unit square to the page
    order: int
    mask: Any  # the picture that says where this one shows, if there is one
    faint: bool  # by its paint
    inline_in: tuple[Any, Any] | None = None  # the page or stream, and the resources that it draws with

    @cached_property
    def bounds(self) -> Bounds:
        return Bounds.around(moved(UNIT_SQUARE, self.matrix))

    @cached_property
    def size(self) -> tuple[int, int]:
        return size_of(self.image)

    @property
    def is_see_through(self) -> bool:
        return self.faint or self.mask is not None or "/Mask" in self.image


@dataclass(frozen=True)
class _State:
    matrix: Array
    text_mode: int = 0
    leading: float = 0
    is_translucent: bool = False
    is_blended: bool = False
    pattern: Any = None

    @property
    def faint(self) -> bool:
        return self.is_translucent or self.is_blended


@dataclass
class Drawing:
    pikepdf: Any
    pictures: list[Placed] = field(default_factory=list)
    lines: list[tuple[float, float, int]] = field(default_factory=list)  # x, y and letters of visible text
    drawn: int = 0

    def follow(self, content: Any, resources: Any, state: _State, depth: int) -> None:
        if depth > _DEEPEST:
            raise TooIntricate
        reader = _Reader(self, content, resources, state, depth)
        wanted = _WITH_PATTERNS if "/Pattern" in resources else _OPERATORS
        for operands, operator in self.pikepdf.parse_content_stream(content, wanted):
            # Viewers too pass over an instruction whose operands are wrong.
            with contextlib.suppress(TypeError, ValueError, IndexError, AttributeError):
                reader.obey(str(operator), operands)

    def draw(self, drawn: Any, resources: Any, state: _State, depth: int) -> None:
        self.drawn += 1
        if self.drawn > _MOST_DRAWN:
            raise TooIntricate
        if not isinstance(drawn, self.pikepdf.Stream):
            return
        if drawn.get("/Subtype") == "/Image":
            self.place(drawn, state)
        else:
            inner = replace(state, matrix=matrix_of(drawn.get("/Matrix", ())) @ state.matrix, pattern=None)
            self.follow(drawn, drawn.get("/Resources", resources), inner, depth + 1)

    def place(self, image: Any, state: _State, inline_in: tuple[Any, Any] | None = None) -> None:
        masks = (one for key in ("/SMask", "/Mask") if isinstance(one := image.get(key), self.pikepdf.Stream))
        mask = image if image.get("/ImageMask") is True else next(masks, None)
        if np.isfinite(state.matrix).all() and abs(np.linalg.det(state.matrix)) > 1e-12:
            self.pictures.append(
                Placed(image, state.matrix, len(self.pictures), mask, state.faint, inline_in)
            )


class _Reader:
    """Follows the instructions of one page, form or pattern."""

    def __init__(self, drawing: Drawing, content: Any, resources: Any, state: _State, depth: int) -> None:
        self._drawing, self._content, self._resources, self._depth = drawing, content, resources, depth
        self._first = self._state = state
        self._saved: list[_State] = []
        self._line = np.eye(3)
        self._path: list[Array] = []

    def obey(self, operator: str, operands: Any) -> None:
        state = self._state
        match operator:
            case "q":
                self._saved.append(state)
            case "Q":
                self._state = self._saved.pop()
            case "cm":
                self._state = replace(state, matrix=matrix_of(operands) @ state.matrix)
            case "gs":
                self._set_paint(self._named("/ExtGState", operands[0]))
            case "Do":
                self._drawing.draw(self._named("/XObject", operands[0]), self._resources, state, self._depth)
            case "INLINE IMAGE":
                self._drawing.place(operands[0].obj, state, (self._content, self._resources))
            case "BT" | "Tr" | "TL" | "Tm" | "Td" | "TD" | "T*" | "Tj" | "TJ" | "'" | '"':
                self._write(operator, operands)
            case _:
                self._paint(operator, operands)

    def _named(self, kind: str, name: Any) -> Any:
        return self._resources.get(kind, {}).get(str(name))

    def _set_paint(self, paint: Any) -> None:
        # A form's own settings cannot undo those with which it is drawn.
        if "/ca" in paint:
            self._state = replace(self._state, is_translucent=self._first.faint or float(paint.ca) < 1)
        if "/BM" in paint:
            is_blended = self._first.faint or paint.BM not in ("/Normal", "/Compatible")
            self._state = replace(self._state, is_blended=is_blended)

    def _write(self, operator: str, operands: Any) -> None:
        if operator == "Tr":
            self._state = replace(self._state, text_mode=int(operands[0]))
        if operator in ("TL", "TD"):
            self._state = replace(self._state, leading=float(operands[-1]) * (1 if operator == "TL" else -1))
        if operator in ("BT", "Tm"):
            self._line = matrix_of(operands)
        if operator in ("Td", "TD"):
            self._line = shift(*operands) @ self._line
        if operator in ("T*", "'", '"'):
            self._line = shift(0, -self._state.leading) @ self._line
        if operator in ("Tj", "TJ", "'", '"') and self._state.text_mode not in _INVISIBLE_TEXT:
            shown = operands[0] if operator == "TJ" else [operands[-1]]
            text = b"".join(bytes(part) for part in shown if isinstance(part, self._drawing.pikepdf.String))
            x, y, _ = self._line[2] @ self._state.matrix
            self._drawing.lines.append((x, y, len(text.translate(None, b" \0"))))

    def _paint(self, operator: str, operands: Any) -> None:
        if operator in ("cs", "sc", "scn", "g", "rg", "k"):
            pattern = self._named("/Pattern", operands[-1]) if operator == "scn" else None
            self._state = replace(self._state, pattern=pattern)
        elif operator in ("re", "m", "l"):
            x, y, width, height = map(float, (*operands, 0, 0)[:4])
            self._path.append(moved(corners_of((x, y, x + width, y + height)), self._state.matrix))
        else:
            path, self._path = self._path, []
            if operator in _FILLS and path and isinstance(self._state.pattern, self._drawing.pikepdf.Stream):
                self._fill(self._state.pattern, Bounds.around(path))

    def _fill(self, pattern: Any, filled: Bounds) -> None:
        """Draw the one of the pattern's cells that lies in the middle of the path."""
        own = matrix_of(pattern.get("/Matrix", ()))
        back = np.linalg.inv(own @ self._first.matrix)
        away = moved(filled.middle, back)[0] - Bounds.around(corners_of(pattern.BBox)).middle
        steps = np.array([float(pattern.XStep) or 1, float(pattern.YStep) or 1])
        matrix = np.linalg.inv(own) @ shift(*np.rint(away / steps) * steps) @ own @ self._first.matrix
        self._drawing.draw(pattern, self._resources, replace(self._state, matrix=matrix), self._depth)


def drawing_of(pikepdf: Any, page: Any) -> Drawing:
    drawing, resources = Drawing(pikepdf), page.obj.get("/Resources", {})
    if "/Contents" in page.obj:
        drawing.follow(page, resources, _State(np.eye(3)), 0)
    for annotation in page.obj.get("/Annots", ()):
        with contextlib.suppress(TypeError, ValueError, AttributeError, ZeroDivisionError):
            if not int(annotation.get("/F", 0)) & _HIDDEN_ANNOTATION:
                state = _State(_fitting(annotation.AP.N, annotation.Rect), is_translucent=True)
                drawing.draw(annotation.AP.N, resources, state, 0)
    return drawing


def size_of(image: Any) -> tuple[int, int]:
    return int(image.get("/Width", 0)), int(image.get("/Height", 0))


def is_bilevel(image: Any) -> bool:
    return image.get("/ImageMask") is True or image.get("/BitsPerComponent") == 1


def _fitting(form: Any, rectangle: Any) -> Array:
    """The matrix that fits an annotation's look into its place."""
    own = Bounds.around(moved(corners_of(form.BBox), matrix_of(form.get("/Matrix", ()))))
    place = Bounds.around(corners_of(rectangle))
    across, down = (place.x1 - place.x0) / (own.x1 - own.x0), (place.y1 - place.y0) / (own.y1 - own.y0)
    return shift(-own.x0, -own.y0) @ matrix_of((across, 0, 0, down, place.x0, place.y0))
