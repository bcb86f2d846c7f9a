"""Everything that Unblur raises. Each error carries the command's exit status."""


class UnblurError(Exception):
    """Something went wrong; the message gives the cause and the remedy."""

    exit_status = 1


class ArgumentError(UnblurError, ValueError):
    """An argument has the wrong type or lies outside its range."""

    exit_status = 2


class InputError(UnblurError):
    """A file is missing, damaged or no picture."""

    exit_status = 3


class ForeignFileError(InputError):
    """A sound file that is not for Unblur. In a folder it is passed over, under the heading `kind`."""

    def __init__(self, message: str, kind: str) -> None:
        super().__init__(message)
        self.kind = kind


class OutputError(UnblurError):
    """A result cannot be written, or would replace something."""

    exit_status = 4


class LimitError(UnblurError):
    """A picture is larger than Unblur takes."""

    exit_status = 5


class MissingLibraryError(UnblurError):
    """A library that the job needs is not installed."""

    exit_status = 6


class UnblurWarning(UserWarning):
    """The result may disappoint."""
