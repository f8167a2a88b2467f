"""What the user has and has decided: project, runs, settings, units."""
