"""Growth models, behind one forecast interface."""
