"""Where a line's defects are on the map."""

import pandas as pd

from engine.model.route import GEOGRAPHIC, PROJECTED, Route, are_listed
from engine.model.run import Run


def with_coordinates(run: Run, defects: pd.DataFrame) -> pd.DataFrame:
    """The defect table, with whichever coordinates the listing has."""
    rows = run.assessed_rows()
    for names in (PROJECTED, GEOGRAPHIC):
        route = Route.of(run, names)
        if not (len(route.points) or are_listed(rows, names).any()):
            continue
        placed = route.place(rows)
        if (placed["position"] != "").any():
            defects = defects.assign(**placed)
    return defects
