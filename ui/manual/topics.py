"""Where the manual describes each panel and dialog.

A widget may also name its own place, with `setProperty("help", "page.md#heading")`.
"""

from PySide6.QtWidgets import QDockWidget, QWidget

_WORKSPACES = {
    "line": "window.md",
    "overview": "window.md#panels",
    "compare": "compare.md#the-workspace",
}
"""Any other has the page of its own name."""

_PLACES = {
    # Panels, as workspace/dock.
    "line/defects": "window.md#panels",
    "line/clusters": "clusters.md",
    "line/records": "records.md",
    "line/not-assessed": "listings.md#bad-rows",
    "line/basis": "window.md#panels",
    "line/schedule": "schedule.md#digs",
    "line/segments": "window.md#panels",
    "line/sweep": "window.md#panels",
    "line/map": "window.md#panels",
    "line/acceptance": "window.md#panels",
    "line/details": "schedule.md#verdicts",
    "line/probability": "probability.md",
    "line/check": "probability.md#the-monte-carlo-check",
    "line/quality": "listings.md#data-quality",
    "line/3d": "view3d.md",
    "defect/results": "defect.md#the-result",
    "defect/profiles": "grids.md#the-map",
    "defect/view": "view3d.md",
    "defect/level3": "level3.md#running-it",
    "defect/level3-details": "level3.md#results",
    "defect/policy": "cracks.md#inspection-policy",
    "compare/drift": "compare.md#alignment",
    "compare/welds": "compare.md#alignment",
    "compare/unity": "compare.md#tool-performance",
    "reliability/variables": "reliability.md#cases",
    "reliability/samplers": "reliability.md#samplers",
    "reliability/convergence": "reliability.md#samplers",
    "reliability/sensitivity": "reliability.md#sensitivity",
    "reliability/sweeps": "reliability.md#sensitivity",
    "reliability/shares": "reliability.md#sensitivity",
    "reliability/level3": "reliability.md#probabilistic-level-3",
    "growth/model": "growth.md#models",
    "growth/traces": "growth.md#the-bayesian-model",
    "growth/joining": "growth.md#coalescence",
    "growth/points": "growth.md#a-monitored-point",
    "growth/point-plots": "growth.md#a-monitored-point",
    "growth/back-test": "growth.md#back-test",
    "growth/spread": "growth.md#the-probability-over-the-posterior",
    "plan/interval": "plan.md#the-interval",
    "plan/compared": "plan.md#beside-the-deterministic-plan",
    "plan/what-ifs": "plan.md#what-ifs-and-options",
    "plan/options": "plan.md#what-ifs-and-options",
    "plan/digs": "plan.md#one-schedule",
    "plan/inputs": "plan.md#inputs",
    "plan/consequence": "plan.md#consequence",
    "overview/schedule": "schedule.md#digs",
    "overview/probability": "probability.md",
    "overview/view": "view3d.md",
    "overview/profiles": "grids.md#the-map",
    # Dialogs and parts of panels, by class.
    "ColumnsDialog": "grids.md#profiles-and-point-readings",
    "CorrectionDialog": "grids.md#the-map",
    "CrackDialog": "cracks.md#cracks-in-a-listing",
    "CrackFields": "cracks.md",
    "DifferencesDialog": "project.md#the-same-numbers-later",
    "DossierDialog": "project.md",
    "FieldsDialog": "compare.md#the-workspace",
    "GridImportDialog": "grids.md#questions-and-options",
    "HistoryDialog": "cracks.md#the-pressure-history",
    "ImportDialog": "listings.md#questions",
    "Level3Options": "level3.md#running-it",
    "LineDataDialog": "settings.md#pipe-and-dates",
    "MeasurementDialog": "records.md#field-measurements",
    "MoveDialog": "window.md#changing-the-plan",
    "NotesPage": "project.md#notes-and-photos",
    "PlanDialog": "plan.md#inputs",
    "PointDialog": "growth.md#a-monitored-point",
    "ReportDialog": "reports.md",
    "RevisionsPage": "project.md#revisions",
    "RulesDialog": "schedule.md#code-deadlines",
    "SettingsDialog": "settings.md",
    "TrailPage": "project.md#the-audit-trail",
    "VendorPressureDialog": "records.md#the-vendors-effective-area-pressure",
}


def workspace_topic(name: str) -> str:
    return _WORKSPACES.get(name, f"{name}.md")


def topic_of(widget: QWidget | None) -> str:
    """That of the widget, or else of the nearest one round it that has any."""
    while widget is not None:
        if own := widget.property("help") or _PLACES.get(type(widget).__name__):
            return str(own)
        if isinstance(widget, QDockWidget):
            name = widget.objectName()
            return _PLACES.get(name) or workspace_topic(name.partition("/")[0])
        widget = widget.parentWidget()
    return ""
