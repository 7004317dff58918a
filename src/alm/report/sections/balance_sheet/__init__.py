"""The balance-sheet study: where the fund stands, what it should hold, and what could go wrong."""

from dataclasses import replace

from alm.library.judgements.view import View
from alm.report.blocks import Section
from alm.report.sections.balance_sheet import (
    answers,
    brief,
    outlook,
    position,
    provisions,
    replay,
    stresses,
    tail,
    what_if,
)
from alm.report.sections.balance_sheet.strategies import choice, trials
from alm.result_tables import ResultTables


def brief_alone(results: ResultTables) -> Section:
    view = View(results)
    return Section("balance_sheet", "Balance sheet", [], [], summary=view.summary, brief=brief.brief(view))


def section(results: ResultTables) -> Section | None:
    if not results.has("balance_sheet_position"):
        return None
    view = View(results)
    return replace(
        brief_alone(results),
        answers=[answers.standing(view), choice.answer(view), answers.course(view), answers.dangers(view)],
        blocks=[
            *position.blocks(view),
            *choice.blocks(view),
            *outlook.blocks(view),
            *provisions.blocks(view),
            *tail.blocks(view),
            *stresses.blocks(view),
            *replay.blocks(view),
            *what_if.tornado_blocks(view),
            *what_if.advice_blocks(view),
            *outlook.sweeps(view),
        ],
        appendix=[*position.appendix(view), *tail.appendix(view), *trials.appendix(view)],
    )
