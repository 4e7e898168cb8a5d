"""The plane: clients as points, Lp distances, and the median among them."""
