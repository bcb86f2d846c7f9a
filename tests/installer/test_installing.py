"""Installing as a new user does. These tests fetch packages."""

import json
import os
import re
import shutil
import sys
from pathlib import Path
from urllib.request import url2pathname

import pytest

from tests.gimp.harness import wait_for
from tests.installer.sample import sample_size
from tests.installer.stand_ins import pretend_flatpak
from tests.users import (
    CHECKOUT,
    INSTALL_FROM_CHECKOUT,
    WINDOWS,
    not_on_windows,
    run,
    succeed,
    user_environment,
)
from unblur.installer import bootstrap
from unblur.installer.gimps import find_gimps, usable


@pytest.fixture
def home(tmp_path):
    home = tmp_path / "Zoë Müller"
    home.mkdir()
    yield home

    def is_removed():
        shutil.rmtree(home, ignore_errors=True)
        return not home.exists()

    # On Windows the shell that deletes the uninstaller's last files stands in this folder a moment longer.
    wait_for(is_removed, "every program to leave the home folder")


@pytest.fixture
def environment(home, tmp_path_factory):
    cache = tmp_path_factory.getbasetemp() / "pip-cache"
    return user_environment(home, with_commands=False) | {
        "PYTHON": sys._base_executable,
        "PIP_CACHE_DIR": str(cache),
    }


@pytest.fixture
def checkout(tmp_path):
    ignored = shutil.ignore_patterns(".*", "__pycache__", "tests", "manual.html")
    return shutil.copytree(CHECKOUT, tmp_path / "the checkout", ignore=ignored)


def check_the_chain(setup, environment):
    """The sample goes through GIMP 3 where there is one."""
    route = "batch mode" if usable(find_gimps()) else "the unblur command"
    assert f"{route}: {sample_size()}" in succeed(setup, "try", env=environment)
    assert run(setup, "check", env=environment).returncode == (0 if usable(find_gimps()) else 1)


def optional_libraries():
    """From the project's file, since under Wine the tests' own Python has no record of Unblur."""
    formats, plot = (
        re.search(rf"^{extra} = \[(.+)\]$", (CHECKOUT / "pyproject.toml").read_text("utf-8"), re.MULTILINE)[1]
        for extra in ("formats", "plot")
    )
    return [re.match(r"[\w-]+", one)[0] for one in json.loads(f"[{formats}, {plot}]")]


def test_install_upgrade_fail_and_uninstall(home, environment, checkout):
    # Under Wine each round takes minutes. `tests/download` upgrades there.
    for _ in range(1 if WINDOWS else 2):
        printed = succeed(*INSTALL_FROM_CHECKOUT, cwd=checkout, env=environment)
    picture = Path(printed.splitlines()[-1].removeprefix("Before and after: "))
    assert picture.is_file()

    (checkout / "pyproject.toml").write_text("broken")
    failed = run(*INSTALL_FROM_CHECKOUT, cwd=checkout, env=environment)
    assert (failed.returncode, "earlier installation still works" in failed.stderr) == (1, True)
    (private,) = picture.parents[1].glob("environments/*")

    shutil.rmtree(checkout)
    commands = home / ".local/bin"
    succeed(
        commands / "unblur", picture, "-o", home / "out.tif", "--plot", home / "plot.png", env=environment
    )
    check_the_chain(commands / "unblur-setup", environment)
    installed = succeed(private / bootstrap.SCRIPTS / "pip", "freeze").replace("_", "-").lower()
    for library in optional_libraries():
        assert f"{library}==" in installed
    succeed(commands / "unblur-setup", "uninstall", env=environment)
    wait_for(lambda: not list(home.rglob("*unblur*")), "the last files to go")


def check_the_manual(unblur, home, environment):
    address = succeed(unblur, "--help", env=environment).split()[-1]
    manual = Path(url2pathname(address.removeprefix("file://"))).read_text("utf-8")
    assert "A late addition" in manual
    assert all(f'<section id="{page.stem}">' in manual for page in CHECKOUT.glob("docs/*.md"))
    assert set(re.findall(r'href="(?!http)#?(.*?)"', manual)) <= set(re.findall(r' id="(.*?)"', manual))
    assert set(re.findall(r' src="(.{11})', manual)) == {"data:image/"}
    for script in home.rglob("plug-ins/unblur/unblur.py"):
        assert script.with_name("manual.html").read_text("utf-8") == manual


def test_a_wheel_with_pip(home, environment, checkout):
    (checkout / "docs/late.md").write_text("# A late addition")
    # Only for pip, whose redirected output is not UTF-8 on Windows. Unblur's must be so by itself.
    for_pip = environment | {"PYTHONIOENCODING": "utf-8"}
    succeed(sys.executable, "-m", "pip", "wheel", "--no-deps", "-w", home, checkout, env=for_pip)
    shutil.rmtree(checkout)
    succeed(sys._base_executable, "-m", "venv", home / "venv")
    scripts = home / "venv" / bootstrap.SCRIPTS
    succeed(scripts / "pip", "install", *home.glob("*.whl"), env=for_pip)
    # As in an activated environment, whose Python has no gi.
    environment["PATH"] = f"{scripts}{os.pathsep}{environment['PATH']}"
    succeed(scripts / "unblur-setup", "install", cwd=home, env=environment)
    check_the_chain(scripts / "unblur-setup", environment)
    check_the_manual(scripts / "unblur", home, environment)
    for gimp in usable(find_gimps())[:1]:
        script = """(let ((image (car (gimp-image-new 9 9 RGB))))
            (gimp-image-insert-layer image (car (gimp-layer-new image "" 9 9 RGB-IMAGE 100 0)) 0 0)
            (python-fu-unblur #:run-mode 1 #:image image #:drawables (car (gimp-image-get-layers image))))"""
        succeed(
            *gimp.command,
            "-i",
            "--batch-interpreter=plug-in-script-fu-eval",
            "-b",
            script,
            "--quit",
            env=environment,
        )


@pytest.mark.skipif(WINDOWS and not shutil.which("git"), reason="Git for Windows is not installed")
def test_a_git_url_with_pipx(home, environment, checkout):
    succeed("git", "init", cwd=checkout)
    succeed("git", "add", ".", cwd=checkout)
    succeed(
        "git",
        "-c",
        "user.name=test",
        "-c",
        "user.email=test@example.org",
        "commit",
        "-m",
        "Test",
        cwd=checkout,
    )
    succeed(sys.executable, "-m", "pipx", "install", f"git+{checkout.as_uri()}", cwd=home, env=environment)
    shutil.rmtree(checkout)
    succeed(home / ".local/bin/unblur-setup", "install", env=environment)
    check_the_chain(home / ".local/bin/unblur-setup", environment)


@not_on_windows("Flatpak")
def test_a_flatpak_gets_a_core_for_its_own_python(home, environment, gimp_console):
    pretend_flatpak(home / "flatpak", gimp_console[0])
    environment["PATH"] = f"{home}{os.pathsep}{environment['PATH']}"
    setup = Path(sys.executable).with_name("unblur-setup")
    succeed(setup, "install", env=environment)
    assert "/sandbox" in succeed(setup, "check", env=environment)

    # A newer GIMP carries over only five levels of the profile.
    (profile,) = home.glob(".config/GIMP/3.*")
    assert max(len(path.relative_to(profile).parts) for path in profile.glob("plug-ins/**/*.py")) <= 5

    # Inside the sandbox the private Python is out of reach.
    installation = next(home.rglob("installation.json"))
    installation.write_text(installation.read_text().replace(sys.executable, "/out/of/reach"))
    assert f"batch mode: {sample_size()}" in succeed(
        setup, "try", env=environment | {"FLATPAK_ID": "org.gimp.GIMP"}
    )


@pytest.mark.parametrize(
    ("lack", "remedy"), [("age", "Install 3.10 or later"), ("venv", "apt install python3-venv")]
)
def test_an_unfit_python_names_the_remedy(monkeypatch, capsys, lack, remedy):
    if lack == "age":
        monkeypatch.setattr(bootstrap.sys, "version_info", (3, 8, 0))
    else:
        monkeypatch.setitem(sys.modules, "ensurepip", None)
    assert bootstrap.main() == 1
    assert remedy in capsys.readouterr().err
