"""OpenStreetMap extracts, read as a router reads them. `rules.py` says what the tags mean."""
