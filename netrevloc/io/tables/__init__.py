"""Rows and columns from any source, and the checks that turn their cells into arrays."""
