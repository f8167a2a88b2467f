"""Several inspections of one line: alignment, matching, tracks and tool performance."""
