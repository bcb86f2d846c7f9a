"""The `unblur-setup` command, and the private Python environment that `install.sh` or a download makes."""
