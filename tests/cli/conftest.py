import signal
from types import SimpleNamespace

import pytest

from tests.users import WINDOWS
from unblur.cli.main import main
from unblur.errors import MissingLibraryError
from unblur.files.formats.jxl import libjxl


@pytest.fixture(autouse=True)
def skip_jpeg_xl_on_windows_without_its_library(monkeypatch):
    def library(load=libjxl._library):
        try:
            return load()
        except MissingLibraryError:
            pytest.skip("on Windows no wheel brings libjxl")

    if WINDOWS:
        monkeypatch.setattr(libjxl, "_library", library)


@pytest.fixture
def unblur_cli(tmp_path, monkeypatch, capsys):
    """Runs the command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        status = main(list(map(str, arguments)))
        printed = capsys.readouterr()
        return SimpleNamespace(status=status, out=printed.out, err=printed.err)

    handler = signal.getsignal(signal.SIGTERM)
    yield run
    signal.signal(signal.SIGTERM, handler)
