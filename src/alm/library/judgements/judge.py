"""All the judgements, in the order in which they are shown."""

from alm.findings import Finding
from alm.library.judgements import (
    conduct,
    dangers,
    doubts,
    market,
    provisions,
    replay,
    sweeps,
    tornado,
    verdicts,
)
from alm.library.judgements.league import League
from alm.library.judgements.view import View
from alm.result_tables import ResultTables

_CAUTIONS = (
    provisions.cautions,
    *(doubts.against_current, doubts.upside, doubts.price, doubts.rare_costs, doubts.surplus, doubts.basis),
    *(conduct.borrowing, conduct.risk, conduct.switches, conduct.limits_reached, conduct.matching),
    *(doubts.worlds, doubts.unhedged, doubts.long_end, doubts.less_hedged),
    *(conduct.without_triggers, doubts.rivals),
)


def judge(results: ResultTables) -> list[Finding]:
    found = []
    if results.has("balance_sheet_position"):
        league = League(View(results))
        found += [*verdicts.findings(league), *dangers.findings(league.view), *provisions.findings(league)]
        found += [finding for caution in _CAUTIONS for finding in caution(league)]
        found += [*sweeps.findings(league), *tornado.findings(league)]
    return [*found, *replay.findings(results), *market.findings(results)]
