# The config becomes a plan of jobs (alm.workflow.plans). Each rule takes its own from it, as `step`.
# Rules on the longest chains have a priority, so that the others fill the cores beside them.

from alm.workflow.snakefile import PYTHON, RUN, Pipeline

pipeline = Pipeline(workflow)
results = pipeline.results


rule all:
    """Every configured study, and the report."""
    default_target: True
    input:
        pipeline.everything,


include: "workflow/rules/ingest.smk"
include: "workflow/rules/calibrate.smk"
include: "workflow/rules/scenarios.smk"
include: "workflow/rules/market.smk"
include: "workflow/rules/balance_sheet.smk"
include: "workflow/rules/balance_sheet_strategies.smk"
include: "workflow/rules/replay.smk"
include: "workflow/rules/solve.smk"
include: "workflow/rules/rules.smk"
include: "workflow/rules/sweeps.smk"
include: "workflow/rules/pension.smk"
include: "workflow/rules/solvency.smk"
include: "workflow/rules/report.smk"


onsuccess:
    pipeline.after_success()
