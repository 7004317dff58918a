"""The balance-sheet study: where the fund stands, what it should hold, and what could go wrong."""

from alm.report.blocks import Section
from alm.report.results import Results
from alm.report.sections.balance_sheet import answers, brief, outlook, position, stresses, tail
from alm.report.sections.balance_sheet.strategies import choice, trials
from alm.report.sections.balance_sheet.view import View


def section(results: Results) -> Section | None:
    if not results.has("balance_sheet_position"):
        return None
    view = View(results)
    return Section(
        key="balance_sheet",
        title="Balance sheet",
        summary=view.summary,
        answers=[answers.standing(view), choice.answer(view), answers.course(view), answers.dangers(view)],
        blocks=[
            *position.blocks(view),
            *choice.blocks(view),
            *outlook.blocks(view),
            *tail.blocks(view),
            *stresses.blocks(view),
            *outlook.sweeps(view),
        ],
        appendix=[*position.appendix(view), *tail.appendix(view), *trials.appendix(view)],
        brief=brief.brief(view),
    )
