"""The real line from three runs: the plan by risk beside the deterministic one, for the manual."""

from dataclasses import replace

from engine.assessment import assess
from engine.reports.plan import costed_plan
from engine.reports.plan_sections import comparison_sections
from engine.reports.plan_words import plan_headline
from engine.reports.render import plain_text
from engine.studies.plan import plan_by_risk
from tests.validation.comparison import real_runs
from tests.validation.pof import real_project


def main(data):
    project = replace(real_project(data), runs=real_runs(data))
    costed = costed_plan(plan_by_risk(assess(project)), project)
    text, table = plan_headline(costed), comparison_sections(costed)[0]
    print(text.answer, text.why_not, text.cost, plain_text([table]), sep="\n")
