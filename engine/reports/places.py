"""Where a line's defects are on the map."""

import pandas as pd

from engine.model.route import GEOGRAPHIC, PROJECTED, Route, are_listed
from engine.model.run import Run


def coordinates(run: Run) -> dict[str, pd.Series]:
    """Columns for the defect table: whichever coordinates the listing has."""
    rows = run.assessed_rows()
    columns: dict[str, pd.Series] = {}
    for names in (PROJECTED, GEOGRAPHIC):
        route = Route.of(run, names)
        if not (len(route.points) or are_listed(rows, names).any()):
            continue
        placed = route.place(rows)
        if (placed["position"] != "").any():
            columns |= dict(placed.items())
    return columns
