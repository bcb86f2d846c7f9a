"""Bring each catalogue up to date with the source, and compile it: python docs/update_translations.py [CODE]

A language's CODE, such as fr, begins a new catalogue.
"""

import sys
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
from babel.messages import Catalog, extract, mofile, pofile

from unblur.grain import Grain
from unblur.jobs.batch import summary
from unblur.jobs.outcome import DONE, PASSED_OVER
from unblur.language import clauses, without_numbers
from unblur.measure.result import Estimate, Refusal
from unblur.options import OPTIONS, Settings
from unblur.planning.plan import make_plan
from unblur.psf.disc import Disc
from unblur.psf.field import Fringe
from unblur.psf.gaussian import Gaussian
from unblur.psf.motion import Motion
from unblur.psf.roll import RollField
from unblur.psf.shake import Shake
from unblur.psf.sizes import SizeField

ROOT = Path(__file__).resolve().parents[1]
LOCALE = ROOT / "plugin/locale"


def size_fields() -> Iterator[SizeField]:
    """One for each place at which a blur may be widest."""
    down, across = np.meshgrid(*[np.linspace(-1, 1, 9)] * 2, indexing="ij")
    for y, x in product((-1, 0, 1), repeat=2):
        yield SizeField(1 + np.exp(-4 * ((down - y) ** 2 + (across - x) ** 2)), "free")
    yield SizeField(1 + down**2 + across**2, "corners")
    yield SizeField(1 + down**2, "free")
    yield from (SizeField(2 - part**2, "band") for part in (down, across))


def estimates() -> Iterator[Estimate]:
    """One for each thing that can be said of a picture."""
    soft, shake = Estimate(Gaussian(2, 2), Grain(), change=9), Shake(np.eye(9) / 9)
    yield from (replace(soft, blur=blur) for blur in (None, Disc.of_size(9), Motion(9, 0), shake))
    yield from (replace(soft, refusal=refusal) for refusal in Refusal)
    yield from (replace(soft, feature=name) for name in ("hatching", "line", "edge"))
    yield from (replace(soft, grain=Grain().with_levels(levels)) for levels in (1, 3, 9))
    yield from (replace(soft, field=field) for field in size_fields())
    yield replace(soft, blur=shake, field=RollField(np.ones(2) / 2, np.array([-4, 4j]), np.zeros(2), 99, 99))
    yield replace(soft, change=1, fringes=(Fringe(1), Fringe(1)), grain=Grain(screen=((0.2, 0.2),)))
    yield replace(soft, is_narrow_win=True, hedge=0.6)


def plans_words() -> Iterator[str]:
    """A plan puts its words together, so they are gathered from plans."""
    ways = Settings(), Settings(blur_size=9, strength=0.5), Settings("sharpen"), Settings("unsharp")
    for found, settings in product(estimates(), ways):
        plan = make_plan(found, settings)
        for text in (plan.summary, plan.details, plan.action):
            yield from clauses(text)
        yield from map(without_numbers, plan.warnings)
    yield from clauses(summary(Counter([*DONE.values(), "skipped", "failed", PASSED_OVER])))


def template() -> Catalog:
    """All that is passed to `tr`, what plans say, and the options' words."""
    found = Catalog(project="Unblur")
    for source in sorted([*ROOT.glob("plugin/**/*.py"), *ROOT.glob("core/unblur/**/*.py")]):
        for _, text, *_ in extract.extract_from_file("python", source, {"tr": None}):
            found.add(text, locations=[(source.relative_to(ROOT).as_posix(), 0)])
    for text in plans_words():
        found.add(text, locations=[("core/unblur/planning/words.py", 0)])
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
