"""Where things go on a flat map. Pictures and the report share it."""
