"""Where distances come from: a road network, a matrix or the plane."""
