"""The cases. A new kind of analysis adds a function that yields its checks, and a row here."""

from engine.selftest.case import Case

_B31G = "ASME B31G-1991, Appendix A, as transcribed in the R package pipenostics"
_EXAMPLES = "Examples 3 and 4 of ASME B31G-1991, Appendix A, as a listing at a MAOP of 910 psi"
_CLOSED = (
    "Closed form: a normal depth and a normal rate reach the critical depth of DNV-RP-F101, Part B"
)

# fmt: off
CASES = (
    Case("b31g", "ASME B31G", _B31G, "_flaws.b31g"),
    Case("modified-b31g", "Modified B31G and effective area",
         "Another program: WebIntegrity, B31G examples 1 and 2", "_flaws.modified_b31g"),
    Case("dnv-a", "DNV-RP-F101, Part A",
         "DNV-RP-F101, example A.1-1, as transcribed in the program corrosion-analyser",
         "_flaws.dnv_part_a"),
    Case("tensile", "DNV-RP-F101 Part B, Shell-92 and PCORRC",
         "Another program: pipenostics, which rounds PCORRC's 0.157 to 0.16",
         "_flaws.tensile_methods"),
    Case("dnv-level-2", "DNV-RP-F101, interacting defects and complex shape",
         "Other programs: digitalmodel and APIAcode", "_flaws.dnv_level_2"),
    Case("kastner", "Kastner's check of the width",
         "Closed form: metal loss all round the pipe leaves 1 − d/t", "_flaws.kastner"),
    Case("research", "The research methods",
         "Closed forms: each method's equation, written out apart from it", "_flaws.research"),
    Case("api579-general", "API 579 Part 4, Level 1, on a grid",
         "Another program: WebIntegrity, Part 4 example 2", "_flaws.api579_general"),
    Case("api579-local", "API 579 Part 5, Levels 1 and 2",
         "Another program: WebIntegrity, Part 5 examples 1 and 4", "_flaws.api579_local"),
    Case("level-3", "Level 3, by finite elements",
         "Closed form: plastic instability of a thin pipe, by von Mises. Burst test CPE1 of "
         "Freire and others (2006); other tests agree less closely, as the manual shows",
         "_flaws.level3", 10),
    Case("cracks", "Strength of a crack",
         "Closed forms, evaluated apart from wallwise: the NG-18 equations, Newman and Raju's half "
         "circle, and the Level 2 curve of API 579", "_cracks.strength"),
    Case("fatigue", "Fatigue",
         "The example of ASTM E1049-85, as transcribed in the package rainflow. Closed form: "
         "Paris' law with a constant shape factor", "_cracks.fatigue"),
    Case("listing", "Reading a listing",
         "The definitions of the inch and the foot", "_line.listing", 1),
    Case("assessment", "Assessing a line", _EXAMPLES, "_line.assessment", 3),
    Case("clusters", "Clusters", "Example 4 of ASME B31G-1991, Appendix A, cut in two",
         "_line.clusters"),
    Case("sweep", "The pressure sweep", _EXAMPLES, "_line.sweep", 1),
    Case("coalescence", "Pits that may join", "Example 4 of ASME B31G-1991, Appendix A, as pits",
         "_line.joining"),
    Case("growth", "Growth, from one inspection",
         "Closed forms: 7.62 mm on a line that is 20 years old", "_line.single_run_growth"),
    Case("tool", "A tool's performance, by API 1163", "Closed form: the binomial distribution",
         "_runs.tool_performance"),
    Case("comparison", "Comparing two runs", "The truth behind two synthetic runs",
         "_runs.comparison", 2),
    Case("bayes", "Growth, by the Bayesian model",
         "The truth behind three synthetic runs. The tolerance is wide, because the model cannot "
         "wholly tell growth from a difference between the tools", "_runs.bayes", 6),
    Case("gamma", "Growth, by the gamma process",
         "Closed form: with a shape of one, the depth gained is exponential", "_runs.gamma"),
    Case("back-test", "The back-test",
         "The truth behind two synthetic runs of one line", "_runs.back_test", 2),
    Case("lstm", "Growth, by the LSTM",
         "Closed form: five readings that deepen by 0.2 mm a year", "_runs.lstm_forecast"),
    Case("retraining", "Retraining the LSTM, with PyTorch",
         "Closed form: sixty defects that deepen by 0.2 mm a year", "_pytorch.lstm_retraining", 5),
    Case("fast-path", "Probability of failure, by the fast path", _CLOSED,
         "_probability.fast_path", 1),
    Case("samplers", "Probability of failure, by each sampler", _CLOSED,
         "_probability.samplers", 2),
    Case("neural", "The neural surrogate, with PyTorch", _CLOSED, "_pytorch.neural_surrogate", 2),
    Case("sensitivity", "Sensitivity", "Closed form: a margin that is linear in two variables",
         "_probability.sensitivity"),
    Case("policy", "The cheapest inspection policy",
         "Closed form: the discounted costs of a defect that fails after 5.5 years",
         "_planning.policy", 1),
    Case("plan", "Planning by risk",
         "Exhaustive search: all 14,641 ways to dig four defects in ten years or never, costed "
         "apart from the planner, on the fast path's probabilities", "_planning.by_risk", 4),
    Case("project", "Saving and opening a project", _EXAMPLES, "_line.project_file", 1),
    Case("reports", "PDF and workbook", _EXAMPLES, "_line.reports", 4),
)
# fmt: on
