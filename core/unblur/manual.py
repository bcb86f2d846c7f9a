"""Where the manual is: one page for a browser, which `docs/build_manual.py` makes with the package."""

from pathlib import Path

MANUAL = Path(__file__).with_name("manual.html")
WHERE_TO_READ = f"The manual opens in any browser, offline:\n  {MANUAL.as_uri()}"
