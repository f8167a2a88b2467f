"""What a column of a listing can mean, and the units that it can have."""

SMALL_UNITS, LARGE_UNITS = ("mm", "in", "cm", "mil"), ("m", "ft", "km", "mi")
_SCALED = ("0.1mm", "0.01mm")
_DEPTHS = ("%", "fraction", *SMALL_UNITS, *_SCALED)  # In metres or feet it is the depth of cover.
_ALONG = LARGE_UNITS + SMALL_UNITS
_ACROSS = SMALL_UNITS + LARGE_UNITS[:2] + _SCALED
_PRESSURES = ("MPa", "bar", "psi", "kPa", "ksi", "kgf/cm2")
_ANGLES = ("h:mm", "hours", "degrees", "h.mm", "hhmm", "day fraction")

_FIELDS: dict[str, tuple[str, tuple[str, ...]]] = {
    "distance": ("Distance", _ALONG),
    "event": ("Event", ()),
    "depth": ("Depth", _DEPTHS),
    "remaining_wall": ("Remaining wall", _DEPTHS),
    "length": ("Length", _ACROSS),
    "width": ("Width", _ACROSS),
    "wall": ("Wall", _ACROSS),
    "clock": ("Clock", _ANGLES),
    "surface": ("Surface", ()),
    "joint": ("Joint", ()),
    "joint_length": ("Joint length", _ALONG),
    "to_weld": ("To upstream weld", _ALONG),
    "weld_distance": ("Distance of that weld", _ALONG),
    "end_distance": ("End distance", _ALONG),
    "description": ("Description", ()),
    "comment": ("Comment", ()),
    "internal": ("Internal, yes or no", ()),
    "external": ("External, yes or no", ()),
    "cluster_id": ("Cluster ID", ()),
    "repaired": ("Repaired", ()),
    "depth_unit": ("Unit of the depth", ()),
    "depth_tolerance": ("Depth tolerance", _DEPTHS),
    "depth_with_tolerance": ("Depth + tolerance", _DEPTHS),
    "length_tolerance": ("Length tolerance", SMALL_UNITS),
    "dent_depth": ("Dent depth", _DEPTHS),
    "thickness": ("Thickness", _ACROSS),
    "od": ("Outside diameter", _ACROSS),
    "grade": ("Grade", ()),
    "smys": ("SMYS", _PRESSURES),
    "smts": ("SMTS", _PRESSURES),
    "maop": ("MAOP", _PRESSURES),
    "design_pressure": ("Design pressure", _PRESSURES),
    "design_factor": ("Design factor", ()),
    "seam_type": ("Seam type", ()),
    "seam_clock": ("Seam position", _ANGLES),
    "elevation": ("Elevation", LARGE_UNITS[:2]),
    "latitude": ("Latitude", ("degrees",)),
    "longitude": ("Longitude", ("degrees",)),
    "easting": ("Easting", LARGE_UNITS[:2]),
    "northing": ("Northing", LARGE_UNITS[:2]),
    "date": ("Inspection date", ()),
    "vendor_burst": ("Vendor's burst pressure", _PRESSURES),
    "vendor_safe": ("Vendor's safe pressure", _PRESSURES),
    "vendor_effective_area": ("Vendor's effective-area burst", _PRESSURES),
    "vendor_erf": ("Vendor's ERF", ()),
    "vendor_ratio": ("Vendor's RPR or FPR", ()),
}

FIELDS = {field: label for field, (label, _) in _FIELDS.items()}
"""Each field's name in words."""
UNITS = {field: units for field, (_, units) in _FIELDS.items() if units} | {"pressure": _PRESSURES}
"""The units that each measured field can have, the usual ones first."""
