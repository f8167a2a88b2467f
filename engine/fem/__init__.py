"""Level 3: an elastic-plastic, large-deformation finite-element analysis of a flaw in a pipe."""
