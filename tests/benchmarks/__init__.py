"""Measurements of speed and accuracy. Run them alone on the machine; none is a test."""
