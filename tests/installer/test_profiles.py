"""Finding GIMP and registering with it, on folder trees laid out as each system's are."""

import errno
import json
import os
import sys
import tempfile
import zipfile
from pathlib import Path

import pytest

from tests.installer.sample import sample_size
from tests.installer.stand_ins import pretend_gimp
from tests.users import WINDOWS, home_variables, not_on_windows, only_on_windows
from unblur.installer import bootstrap, gimps, libraries, places, register
from unblur.installer.main import main

PROFILES = "AppData/Roaming/GIMP" if WINDOWS else ".config/GIMP"


@pytest.fixture
def home(tmp_path, monkeypatch):
    home = tmp_path / "Zoë Müller"
    for name in [name for name in os.environ if name.startswith(("XDG_", "GIMP"))]:
        monkeypatch.delenv(name)
    for name, folder in (home_variables(home) | {"PATH": "bin", "PROGRAMFILES": "../Program Files"}).items():
        (home / folder).mkdir(parents=True, exist_ok=True)
        monkeypatch.setenv(name, str((home / folder).resolve()))
    monkeypatch.setattr(places, "PLATFORM", "win32" if WINDOWS else "linux")
    return home


def registered(home):
    return {
        script.parents[2].relative_to(home).as_posix() for script in home.rglob("plug-ins/unblur/unblur.py")
    }


@pytest.mark.parametrize(
    ("platform", "program", "profiles"),
    [
        ("linux", "bin/gimp-console-3.2", ".config/GIMP"),
        ("linux", "Applications/GIMP-3.2.4-x86_64.AppImage", ".config/GIMP"),
        ("linux", "opt/gimp-3.2/bin/gimp-console", ".config/GIMP"),
        ("darwin", "Applications/GIMP.app/Contents/MacOS/gimp-console", "Library/Application Support/GIMP"),
        ("win32", "../Program Files/GIMP 3/bin/gimp-console-3.2.exe", "AppData/Roaming/GIMP"),
        ("win32", "AppData/Local/Programs/GIMP 3/bin/gimp-console-3.2.exe", "AppData/Roaming/GIMP"),
        ("win32", "AppData/Local/Microsoft/WindowsApps/gimp-3.2.exe", "AppData/Roaming/GIMP"),
        ("win32", "Desktop/GIMP 3/bin/gimp-console-3.2.exe", "AppData/Roaming/GIMP"),
    ],
)
def test_each_profile_is_found_even_if_gimp_never_ran(home, monkeypatch, platform, program, profiles):
    if WINDOWS and platform != "win32":
        pytest.skip("Windows cannot run that system's programs")
    monkeypatch.setattr(places, "PLATFORM", platform)
    pretend_gimp(home / program, "3.2.4")
    for version in ("2.10", "3.0", "3.10", "3.0.backup"):
        (home / profiles / version).mkdir(parents=True)
    assert main(["install"]) == 0
    assert registered(home) == {f"{profiles}/{version}" for version in ("3.0", "3.2", "3.10")}
    assert main(["uninstall"]) == 0
    assert not [path for path in home.rglob("*") if "unblur" in path.name]


@pytest.mark.parametrize(
    ("variable", "value", "profile"),
    [
        ("GIMP3_DIRECTORY", "mine", "mine"),
        ("APPDATA" if WINDOWS else "XDG_CONFIG_HOME", "{}/conf", "conf/GIMP/3.0"),
    ],
)
def test_the_variables_that_move_the_profile(home, monkeypatch, variable, value, profile):
    pretend_gimp(home / "bin/gimp-console", "3.0.4")
    monkeypatch.setenv(variable, value.format(home))
    main(["install"])
    assert registered(home) == {profile}
    monkeypatch.delenv(variable)
    main(["uninstall"])
    assert not registered(home)


@pytest.mark.parametrize(
    ("version", "words"), [("2.10.34", "Only GIMP 2.10"), (None, "GIMP 3 was not found")]
)
def test_without_gimp_3_it_says_so(home, capsys, version, words):
    if version:
        pretend_gimp(home / "bin/gimp-console", version)
    assert (main(["install"]), main(["try"]), main(["check"])) == (0, 0, 1)
    printed = capsys.readouterr().out
    assert words in printed
    assert f"through the unblur command: {sample_size()}" in printed
    assert not registered(home)


@pytest.mark.parametrize("named", ["my tools/paint/bin/gimp-console" + ".cmd" * WINDOWS, "my tools/paint"])
def test_a_gimp_that_the_user_names_is_remembered(home, capsys, named):
    assert main(["install", "--gimp", str(home / named)]) == 1
    assert "no GIMP answers at" in capsys.readouterr().err
    pretend_gimp(home / "my tools/paint/bin/gimp-console", "3.0.4")
    assert not gimps.find_gimps()
    assert main(["install", "--gimp", f"~/{named}"]) == 0
    assert registered(home) == {f"{PROFILES}/3.0"}
    assert [gimp.name for gimp in gimps.find_gimps()] == ["GIMP 3.0"]


@only_on_windows
def test_a_gimp_on_another_drive_is_found_in_the_list_of_apps(home):
    import winreg

    folder = pretend_gimp(home / "elsewhere/Paint/bin/gimp-console-3.0.exe", "3.0.4").parents[1]
    entry = winreg.HKEY_CURRENT_USER, r"Software\Microsoft\Windows\CurrentVersion\Uninstall\GIMP-test_is1"
    assert not gimps.find_gimps()
    with winreg.CreateKey(*entry) as key:
        winreg.SetValueEx(key, "InstallLocation", 0, winreg.REG_SZ, f"{folder}\\")
    try:
        assert [gimp.name for gimp in gimps.find_gimps()] == ["GIMP 3.0"]
    finally:
        winreg.DeleteKey(*entry)


@not_on_windows("Snaps")
def test_a_snap_is_not_taken_for_a_gimp_that_works(home, capsys):
    pretend_gimp(home / "usr/bin/snap", "3.0.4")
    (home / "bin/gimp").symlink_to(home / "usr/bin/snap")
    assert (main(["install"]), main(["check"])) == (0, 1)
    printed = capsys.readouterr().out
    assert "a Snap may not start Unblur's core. Install GIMP 3 as a Flatpak" in printed
    assert "Filters >" not in printed
    assert not registered(home)

    pretend_gimp(home / "Downloads/GIMP-3.0.4-x86_64.AppImage", "3.0.4")
    main(["install"])
    printed = capsys.readouterr().out
    assert "GIMP 3.0 (AppImage): restart it" in printed
    assert "GIMP 3.0 (Snap): not for this one" in printed
    # The AppImage must be free to start its own Python.
    assert next(home.rglob("unblur.py")).read_text().startswith("#!/usr/bin/env python3\n")


@not_on_windows("modes")
def test_a_closed_folder_on_the_path_is_passed_over(home, monkeypatch):
    with tempfile.TemporaryDirectory() as name:
        folder, user = Path(name), os.geteuid()
        folder.chmod(0o755)
        (folder / "closed").mkdir(0o000)
        pretend_gimp(folder / "open/gimp", "3.0.4")
        monkeypatch.setenv("PATH", f"{folder}/closed/bin:{folder}/closed:{folder}/open")
        os.seteuid(user or 65534)  # Nothing is closed to root.
        try:
            found = gimps.find_gimps()
        finally:
            os.seteuid(user)
    assert [gimp.name for gimp in found] == ["GIMP 3.0"]


def test_no_folder_is_made_for_its_owner_alone(home, monkeypatch):
    """Windows turns that mode into an ACL, which shuts the ordinary user out after an elevated run."""
    modes, mkdir = [], os.mkdir
    pretend_gimp(home / "bin/gimp-console", "3.0.4")
    monkeypatch.setattr(os, "mkdir", lambda path, mode=0o777: modes.append(mode) or mkdir(path, mode))
    with bootstrap.replacement_in(home / "environments"):
        main(["install"])
    assert set(modes) == {0o777}


def test_a_failed_first_installation_leaves_nothing_and_says_so(home, capsys):
    def fill(environment):
        (environment / "half").touch()
        raise OSError(errno.ENOSPC, "No space left on device", str(environment))

    assert bootstrap.install(fill, None) is None
    complaint = capsys.readouterr().err
    assert ("No space left" in complaint, complaint.endswith("Nothing was installed.\n")) == (True, True)
    assert not list(home.rglob("*unblur*"))


def test_a_second_installer_leaves_the_first_ones_work_alone(home, capsys):
    def fill(environment):
        assert bootstrap.install(pytest.fail, None) is None
        assert environment.exists()
        raise bootstrap.InstallingFailed

    bootstrap.install(fill, None)
    assert "Another window is installing" in capsys.readouterr().err


def test_a_library_with_no_wheel_does_not_hold_back_the_rest(tmp_path, monkeypatch, capsys):
    with zipfile.ZipFile(tmp_path / "present-1-py3-none-any.whl", "w") as wheel:
        wheel.writestr("present.py", "")
        wheel.writestr("present-1.dist-info/METADATA", "Metadata-Version: 2.1\nName: present\nVersion: 1\n")
        wheel.writestr("present-1.dist-info/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\n")
        wheel.writestr("present-1.dist-info/RECORD", "")
    listed = [
        "needed",
        "absent>=1; extra == 'formats'",
        "present; extra == 'formats'",
        "other; extra == 'test'",
    ]
    monkeypatch.setattr(libraries, "requires", lambda _: listed)
    offline = ("--no-index", "--find-links", str(tmp_path), "--target", str(tmp_path / "site"))
    libraries.install_optional("formats", pip_options=offline)
    assert (tmp_path / "site/present.py").exists()
    (line,) = capsys.readouterr().out.splitlines()
    assert line.startswith("Going on without absent>=1")


def test_a_failure_in_one_profile_leaves_all_as_they_were(home, monkeypatch, capsys):
    first, second = (home / PROFILES / version for version in ("3.0", "3.2"))
    first.mkdir(parents=True)
    main(["install"])
    second.mkdir()
    (second / "plug-ins").write_text("not a folder")
    monkeypatch.setattr(register, "__version__", "9.9")
    assert main(["install"]) == 1
    assert "plug-ins" in capsys.readouterr().err
    assert json.loads((first / "plug-ins/unblur/installation.json").read_text())["version"] != "9.9"
    assert [path.name for path in first.iterdir()] == ["plug-ins"]


@pytest.mark.parametrize(
    ("damage", "link"),
    [
        ({"python": "/gone/python"}, "Core reachable"),
        ({"version": "0.1"}, "Versions agree"),
        (None, "Plug-in registered"),
    ],
)
def test_the_check_names_the_broken_link(home, capsys, damage, link):
    pretend_gimp(home / "bin/gimp-console", "3.0.4")
    main(["install"])
    path = home / PROFILES / "3.0/plug-ins/unblur/installation.json"
    assert json.loads(path.read_text())["python"] == sys.executable
    path.write_text(json.dumps(json.loads(path.read_text()) | damage) if damage else "")
    assert main(["check"]) == 1
    broken = next(line for line in capsys.readouterr().out.splitlines() if line.startswith("BROKEN"))
    assert link in broken
    assert "unblur-setup install" in broken
