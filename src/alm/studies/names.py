"""The one list of studies, in the report's order.

A study of this name has its settings in `Config`, its `PLAN` in `alm.workflow.plans`, its `TITLE`, `TABLES`,
`CONVENTIONS`, `SETTINGS` (the groups of the config that it reads) and `answers` in `alm.studies`, its
`section` in `alm.report.sections`, and its rules in `workflow/rules/`.
"""

from importlib import import_module
from types import ModuleType

STUDIES = (
    "balance_sheet",
    "market",
    "decommissioning",
    "pension",
    "solvency",
    "esg",
)


def of_each_study(package: str) -> dict[str, ModuleType]:
    """Write the package's name out in the call, so that `alm.source` follows these imports."""
    return {name: import_module(f"{package}.{name}") for name in STUDIES}
