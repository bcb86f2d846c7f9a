#!/bin/sh
# A file manager starts this with no terminal, so it opens one in which to say what happens.
if [ -n "${DISPLAY:-}${WAYLAND_DISPLAY:-}" ] && [ -z "${UNBLUR_IN_WINDOW:-}" ] && ! (: </dev/tty) 2>/dev/null; then
  export UNBLUR_IN_WINDOW=1
  for terminal in xdg-terminal-exec 'ptyxis --' 'gnome-terminal --' 'kgx --' 'konsole -e' \
    'xfce4-terminal -x' 'mate-terminal -x' 'x-terminal-emulator -e' 'xterm -e'; do
    command -v "${terminal%% *}" >/dev/null && exec $terminal /bin/sh "$(readlink -f "$0")" "$@"
  done
fi

python=$(dirname "$(readlink -f "$0")")/python/bin/python
if ! "$python" -I -B -c ''; then
  echo "Unpack the whole archive, in a folder from which programs may run. It needs Linux on x86-64." >&2
  [ -t 0 ] && read -r _
  exit 1
fi
exec "$python" -I -B -m unblur.installer.download --wait @ARGUMENTS@ "$@"
