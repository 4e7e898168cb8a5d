"""The tuned engine: a contraction hierarchy, swept for many sites at once.

Importing any module here imports Numba, so the rest of the package does so late.
"""
