"""Probability of failure: the fast path for whole lines, and Monte Carlo."""
