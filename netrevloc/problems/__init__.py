"""One file a problem, with its result, and what they share. All but upgrades suit any space."""
