"""Tabulate the scenarios and the parameters behind them."""

from alm.markets.esg.outlook import variables
from alm.markets.store import ScenarioFile
from alm.stages.settings.esg import EsgOutlook
from alm.workflow.task import Rows, Task

_HEADLINES = ("equities", "bonds", "property", "inflation", "short_rate", "long_rate")


def run(task: Task[EsgOutlook]) -> None:
    scenarios = task.needs["scenarios"]
    projection: Rows = []
    outlook: Rows = []
    histograms: Rows = []
    for variable in variables(ScenarioFile(scenarios.artifact)):
        projection += variable.projection()
        outlook.append(variable.outlook())
        histograms += variable.histogram()
    about = scenarios.load("about")
    task.write_table("esg_scenarios", [{key: about[key] for key in ("paths", "months", "start")}])
    task.write_table("esg_projection", projection)
    task.write_table("esg_outlook", outlook)
    task.write_table("esg_histograms", histograms)
    if task.settings.generated:
        task.write_table("esg_parameters", scenarios.load("parameters"))
        task.write_table("esg_correlations", scenarios.load("correlations"))
    by_name = {row["variable"]: row for row in outlook}
    task.write_table(
        "headline",
        [
            {
                "subject": name.replace("_", " "),
                "metric": f"mean {by_name[name]['measure']}",
                "value": by_name[name]["mean"],
                "standard_error": by_name[name]["standard_error"],
            }
            for name in _HEADLINES
            if name in by_name
        ],
    )
