"""The manual, offline: its pages, the window that shows them, and what F1 opens."""
