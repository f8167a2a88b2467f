"""Results as files and as neutral sections of text."""
