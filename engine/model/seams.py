"""Kinds of longitudinal seam."""

SEAM_TYPES = {
    "unknown": "Unknown",
    "erw": "Electric resistance welded (ERW)",
    "flash": "Flash welded",
    "lap": "Lap or furnace butt welded",
    "saw": "Submerged arc welded (SAW, spiral)",
    "seamless": "Seamless",
}

# Metal loss on these may be selective seam corrosion in brittle metal, which no method here covers.
SUSCEPTIBLE_SEAMS = ("unknown", "erw", "flash", "lap")
