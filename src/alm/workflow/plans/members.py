"""The job that turns the balance sheet's members into totals."""

from pathlib import Path

from alm.config.liability_risks import MembersSettings
from alm.config.root import Config
from alm.shipped_files import locate
from alm.stages.settings.liability_risks import BalanceSheetMembers
from alm.workflow.job import Job, Stage
from alm.workflow.plans.market import scenarios_job

MEMBERS = Stage("balance_sheet_members")
# The world stage applies these, so that a sweep over them reads the members once.
_APPLIED_LATER = {"trend_risk": 1.0, "chance_deaths": True}


def members_need(config: Config) -> dict[str, Job]:
    """What the world's job needs on account of members: nothing, if no block has any."""
    sheet = config.balance_sheet
    blocks = [
        (name, _settled(block.members)) for name, block in sorted(sheet.blocks.items()) if block.members
    ]
    if not blocks:
        return {}
    files = {
        file: locate(file, f"balance_sheet.blocks.{name}.members.{key}")
        for name, members in blocks
        for key, file in members.files().items()
    }
    megabytes = [_megabytes(files[members.file]) for _, members in blocks if members.file]
    job = Job(
        MEMBERS,
        "balance_sheet",
        BalanceSheetMembers(blocks=blocks, valuation_date=sheet.valuation_date),
        {} if sheet.valuation_date else {"market": scenarios_job(config)},
        files,
        memory_mb=400 + 25 * max(megabytes, default=0),
        seconds=0.2 * (len(blocks) + len(files)) + 0.25 * sum(megabytes),
    )
    return {"members": job}


def _settled(members: MembersSettings) -> MembersSettings:
    deaths = members.deaths and members.deaths.model_copy(
        update={"exposures": members.deaths.exposures_file()}
    )
    return members.model_copy(update=_APPLIED_LATER | {"deaths": deaths})


def _megabytes(path: Path) -> float:
    """As text."""
    return path.stat().st_size / 1e6 * (1 if path.suffix.lower() in (".csv", ".txt", ".tsv") else 5)
