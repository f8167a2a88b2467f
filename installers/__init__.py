"""Getting wallwise onto a machine."""
