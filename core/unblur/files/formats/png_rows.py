"""PNG's filtered and deflated rows, which PDF uses too. Bands of rows are compressed on all cores."""

import zlib
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from ...arrays import Array

# Three times as quick as zlib's default, and a few per cent larger.
_LEVEL = 3
_BAND_BYTES, _TRIAL_BYTES = 1 << 21, 1 << 14
_HEADER, _BARE, _ADLER_BASE = b"\x78\x5e", -15, 65521


def _paeth(left: Array, above: Array, corner: Array) -> Array:
    across, down = np.subtract(left, corner, dtype=np.int16), np.subtract(above, corner, dtype=np.int16)
    off_corner, off_left, off_above = np.abs(across + down), np.abs(down), np.abs(across)
    other = np.where(off_above <= off_corner, above, corner)
    return np.where(off_left <= np.minimum(off_above, off_corner), left, other)


# By their codes, what each filter predicts from three neighbours.
_FILTERS: tuple[Callable[[Array, Array, Array], Array], ...] = (
    lambda left, above, corner: np.zeros_like(left),
    lambda left, above, corner: left,
    lambda left, above, corner: above,
    lambda left, above, corner: (left & above) + ((left ^ above) >> 1),
    _paeth,
)


def deflated(values: Array, threads: int) -> list[bytes]:
    """The pieces of one zlib stream of H×W×C integers. They do not depend on the number of threads."""
    step = max(_BAND_BYTES // values[0].nbytes, 1)

    def band(top: int) -> tuple[bytes, int, int]:
        rows, pixel = _with_neighbours(values, top, step), values[0, 0].nbytes
        middle = (len(rows) - 2) // 2
        trial = rows[middle : middle + 2 + _TRIAL_BYTES // rows.shape[1]]
        sizes = [
            len(zlib.compress(_filtered(trial, pixel, code).data, _LEVEL)) for code in range(len(_FILTERS))
        ]
        data = _filtered(rows, pixel, sizes.index(min(sizes))).data
        deflater = zlib.compressobj(_LEVEL, wbits=_BARE)
        ending = zlib.Z_SYNC_FLUSH if top + step < len(values) else zlib.Z_FINISH
        return deflater.compress(data) + deflater.flush(ending), zlib.adler32(data), data.nbytes

    with ThreadPoolExecutor(threads) as pool:
        bands = list(pool.map(band, range(0, len(values), step)))
    low, high = 1, 0
    for _, checksum, length in bands:
        high, low = high + (checksum >> 16) + length * (low - 1), low + (checksum & 0xFFFF) - 1
    pieces = [piece for piece, _, _ in bands]
    pieces[0] = _HEADER + pieces[0]
    pieces[-1] += (high % _ADLER_BASE << 16 | low % _ADLER_BASE).to_bytes(4, "big")
    return pieces


def _with_neighbours(values: Array, top: int, count: int) -> Array:
    """The bytes of these rows, after one more row and one more pixel."""
    part = values[max(top - 1, 0) : top + count]
    rows = np.zeros(
        (len(part) + (top == 0), part.shape[1] + 1, part.shape[2]), values.dtype.newbyteorder(">")
    )
    rows[-len(part) :, 1:] = part
    return rows.view(np.uint8).reshape(len(rows), -1)


def _filtered(rows: Array, pixel: int, code: int) -> Array:
    result = np.empty((len(rows) - 1, rows.shape[1] - pixel + 1), np.uint8)
    result[:, 0] = code
    predicted = _FILTERS[code](rows[1:, :-pixel], rows[:-1, pixel:], rows[:-1, :-pixel])
    np.subtract(rows[1:, pixel:], predicted, out=result[:, 1:])
    return result
