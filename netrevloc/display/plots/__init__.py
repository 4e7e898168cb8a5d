"""Matplotlib figures, one a module. Each takes `ax=None` and returns the Axes."""
