"""Generated scenes and scans, and the commands that fit Unblur's shipped numbers. Not part of the wheel."""
