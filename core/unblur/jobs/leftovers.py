"""What a NAS, a desktop or a photo manager keeps among the user's files: bins, thumbnails and indexes."""

import fnmatch
import re
from pathlib import Path

KIND = "kept by the system"
_PATTERNS = (
    # Synology, QNAP, NetApp and Netatalk
    *("@eaDir", "#recycle", "#snapshot", "@tmp", "@sharesnap", "SYNO*_THUMB*", "*@Syno*"),
    *("@Recycle", "@Recently-Snapshot", "@Transcode", "@__thumb", "~snapshot"),
    *("Network Trash Folder", "Temporary Items", "TheVolumeSettingsFolder"),
    # Windows, macOS and Linux
    *("$RECYCLE.BIN", "RECYCLER", "System Volume Information", "ehthumbs*.db", "*:Zone.Identifier"),
    *("__MACOSX", "Icon\r", "lost+found"),
    # Lightroom's previews, and libraries that only their own program may change
    *("*.lrdata", "*.photoslibrary", "*.photolibrary", "*.aplibrary"),
)
_NAME = re.compile("|".join(map(fnmatch.translate, _PATTERNS)), re.IGNORECASE)


def is_leftover(name: str) -> bool:
    return bool(_NAME.match(name))


def caught_by_wildcard(inputs: list[Path]) -> set[Path]:
    """The inputs that are or lie in a leftover. One that holds all the inputs was named on purpose."""
    found = {path: set(filter(is_leftover, path.parts)) for path in inputs}
    meant = set.intersection(*found.values())
    return {path for path, names in found.items() if names - meant}
