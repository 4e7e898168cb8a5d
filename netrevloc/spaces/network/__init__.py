"""The road network as a space: its arrays, shortest paths, core and median."""
