"""The fitted networks, with their weights. `python -m unblur_lab.fit` rebuilds them all."""
