"""The loaders: one file a format, all listed in `registry.py`."""
