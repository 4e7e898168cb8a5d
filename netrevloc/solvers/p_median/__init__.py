"""Several sites chosen together: swaps find plans, and a Lagrangian bound with branching proves."""
