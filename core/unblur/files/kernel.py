"""Read the user's own kernel."""

from pathlib import Path

import numpy as np

from ..arrays import Array
from ..errors import ArgumentError, InputError, UnblurError
from ..measure.point import kernel_of_point
from ..options import check_kernel
from .reading import open_source


def read_kernel(path: Path) -> Array:
    """From a picture of one blurred point, or from a 2-D array that numpy saved."""
    try:
        if path.suffix.lower() == ".npy":
            return check_kernel(_saved_array(path))
        with open_source(path) as source:
            return kernel_of_point(next(source.pages()).picture(linear=False))
    except UnblurError as error:
        raise type(error)(f"{path}: {error}") from None


def _saved_array(path: Path) -> Array:
    try:
        # Mapped, so that a huge one is refused before it is read.
        return np.load(path, mmap_mode="r")
    except OSError as error:
        raise InputError(f"{error.strerror or 'cannot be read'}. Check the kernel's name.") from None
    except (ValueError, EOFError):
        raise ArgumentError("it holds no array of numbers. Save the kernel with numpy.save.") from None
