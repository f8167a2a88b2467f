"""Burst pressure and acceptance: one module for each published method."""
