"""Bring each catalogue up to date with the source, and compile it: python docs/update_translations.py [CODE]

A language's CODE, such as fr, begins a new catalogue.
"""

import sys
from pathlib import Path

from babel.messages import Catalog, extract, mofile, pofile

from unblur.options import OPTIONS

ROOT = Path(__file__).resolve().parents[1]
LOCALE = ROOT / "plugin/locale"


def template() -> Catalog:
    """All that is passed to `tr`, and the options' words."""
    found = Catalog(project="Unblur")
    for source in sorted([*ROOT.glob("plugin/**/*.py"), *ROOT.glob("core/unblur/**/*.py")]):
        for _, text, *_ in extract.extract_from_file("python", source, {"tr": None}):
            found.add(text, locations=[(source.relative_to(ROOT).as_posix(), 0)])
    for option in OPTIONS:
        for text in filter(None, (option.label, option.help, option.tip, *option.choices.values())):
            found.add(text, locations=[("core/unblur/options.py", 0)])
    for message in found:
        message.flags.discard("python-format")  # A per cent sign is only that.
    return found


def read(path: Path) -> Catalog:
    with path.open("rb") as file:
        return pofile.read_po(file)


def write(catalogue: Catalog, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        pofile.write_po(file, catalogue, width=110, include_lineno=False, ignore_obsolete=True)
    with path.with_suffix(".mo").open("wb") as file:
        mofile.write_mo(file, catalogue)


def main() -> None:
    for code in sys.argv[1:]:
        if not (path := LOCALE / code / "LC_MESSAGES/unblur.po").exists():
            write(Catalog(code, project="Unblur", fuzzy=False), path)
    wanted = template()
    for path in sorted(LOCALE.glob("*/LC_MESSAGES/unblur.po")):
        catalogue = read(path)
        catalogue.update(wanted, update_creation_date=False)
        write(catalogue, path)
        missing = sum(1 for message in catalogue if message.id and (message.fuzzy or not message.string))
        print(f"{path.relative_to(ROOT)}: {missing} to translate")


if __name__ == "__main__":
    main()
