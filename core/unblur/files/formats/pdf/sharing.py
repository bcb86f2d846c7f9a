"""One stored picture may show in several places, and can be changed only for all of them at once."""

from collections import Counter

from .layout import Scan

Key = tuple[int, int]  # an object's number and generation

_ALL_SHARED = "Its scan is made of parts that also show elsewhere, and stays as it is."


def keys_of(scan: Scan) -> tuple[Key, ...]:
    return tuple(piece.image.objgen for piece in scan.mosaic.pieces) if scan.mosaic else ()


def settled(scans: list[Scan]) -> tuple[list[Scan], set[Key]]:
    """The scans, with each picture restored only once; and the pieces that must stay as they are."""
    barred = {key: scan for scan in scans if scan.exempt for key in keys_of(scan)}
    firsts: dict[tuple[Key, ...], Scan] = {}
    kept = []
    for scan in scans:
        first = scan if scan.exempt else firsts.setdefault(keys_of(scan), scan)
        if first is scan:
            kept.append(scan)
        elif first.page != scan.page:
            kept.append(
                scan._replace(exempt=f"It shows the same scan as page {first.page}, and looks the same.")
            )
    # Such as a blank strip, which a writer stores once for all its places.
    uses = Counter(key for keys in firsts for key in keys)
    fixed = {key for key, count in uses.items() if count > 1 or key in barred}
    return [
        scan if scan.exempt or set(keys_of(scan)) - fixed else scan._replace(exempt=_ALL_SHARED)
        for scan in kept
    ], fixed
