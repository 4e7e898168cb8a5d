"""Where distances come from: a road network or the plane."""
