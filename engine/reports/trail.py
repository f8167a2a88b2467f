"""The audit trail as a file."""

import csv
import io

from engine.model.sections import Table
from engine.reports.render import spreadsheet_text


def trail_csv(table: Table) -> bytes:
    """With the mark by which Excel knows UTF-8."""
    text = io.StringIO()
    csv.writer(text).writerows(map(spreadsheet_text, row) for row in (table.header, *table.rows))
    return text.getvalue().encode("utf-8-sig", "replace")
