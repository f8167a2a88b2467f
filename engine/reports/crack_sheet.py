"""What the calculation sheet takes from a crack, and from an inspection policy."""

from engine.model.errors import InputError
from engine.model.manual import ManualAssessment
from engine.model.sections import Section, Text
from engine.model.units import UnitSystem
from engine.reports.charts import figure_of
from engine.reports.crack_charts import crack_charts
from engine.reports.policy import policy_sections
from engine.studies.crack import CrackResult
from engine.studies.policy import policy_of


def crack_figures(result: CrackResult, units: UnitSystem) -> list[Section]:
    return [figure_of(chart) for chart in crack_charts(result, units)]


def asked_policy(manual: ManualAssessment, units: UnitSystem) -> list[Section]:
    """Only where the user has set one up for this defect. A crack's sheet says why it has none."""
    if manual.policy.example:
        why = "None is included: the Policy tab is set to the paper's example, not to this defect."
        return [Text("Inspection policy", (why,))]
    if not manual.policy.given:
        why = "None is included, since no costs were given. Fill them in on the Policy tab."
        return [Text("Inspection policy", (why,))] if manual.flaw.shape == "crack" else []
    try:
        return policy_sections(policy_of(manual, units=units), manual, units)
    except InputError as error:
        return [Text("Inspection policy", (f"None could be found. {error}",))]
