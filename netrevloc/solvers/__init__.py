"""Arrays in, arrays out. A solver knows no network."""
