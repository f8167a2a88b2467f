"""The window and the command line: they adapt the engine to the user, and hold no engineering."""
