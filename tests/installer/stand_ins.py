"""Programs that stand in for those which cannot be had in a test."""

from tests.users import WINDOWS

_FLATPAK = """#!/bin/sh
# Stands in for `flatpak run`: the same GIMP and the system's Python, marked as in the sandbox.
program={gimp}
shift
while [ "$1" != org.gimp.GIMP ]; do
  case $1 in
    --command=/*) program=${{1#*=}} ;;
    --command=*) program={runtime}/${{1#*=}} ;;
    --cwd=*) cd "${{1#*=}}" ;;
  esac
  shift
done
shift
FLATPAK_ID=org.gimp.GIMP exec "$program" "$@"
"""


def pretend_flatpak(path, gimp, runtime="/usr/bin"):
    path.write_text(_FLATPAK.format(gimp=gimp, runtime=runtime))
    path.chmod(0o755)


def pretend_gimp(path, version, windows=WINDOWS):
    """A program that only tells its version, which is all that finding it takes. Returns its path."""
    if windows and "WindowsApps" not in path.parts:  # The Store's are known by name, and not started.
        path = path.with_name(path.name.removesuffix(".exe") + ".cmd")
    path.parent.mkdir(parents=True, exist_ok=True)
    start = "@echo off" if windows else "#!/bin/sh"
    path.write_text(f"{start}\necho GNU Image Manipulation Program version {version}\n")
    path.chmod(0o755)
    return path
