"""Shortening edges within a budget: good plans, a lower bound, and an exact finish."""
