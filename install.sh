#!/bin/sh
# Install the unblur command and the GIMP 3 plug-in for this user. PYTHON names the Python to use.
set -eu
python=${PYTHON:-python3}
if ! "$python" -c 'import sys; sys.exit(sys.version_info < (3, 7))' 2>/dev/null; then
  echo "unblur: $python is missing or too old. Install Python 3.10 or later, and name it in the variable PYTHON." >&2
  exit 1
fi
exec "$python" -I "$(dirname "$0")/core/unblur/installer/bootstrap.py" "$@"
