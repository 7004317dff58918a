"""What each result table holds."""

from alm.studies.names import of_each_study

_SHARED = {
    "headline": "The main numbers of each study.",
    "sweeps": "The same numbers at every sweep point.",
    "notes": "Warnings, assumed inputs and remarks.",
    "inputs": "What was read from each input, and how.",
    "input_findings": "What was noticed in each market series, by date.",
}
CONTENTS: dict[str, dict[str, str]] = {
    **{study.TITLE: study.TABLES for study in of_each_study("alm.studies").values()},
    "All studies": _SHARED,
}
TABLE_NAMES = [name for tables in CONTENTS.values() for name in tables]
