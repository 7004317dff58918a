"""From a config to the balance sheet's steps: market -> world -> fit -> variants -> trials -> outlook."""

from alm.balance_sheet.run_offs import MATCHING
from alm.config.balance_sheet import MandateSettings, SchemeSettings
from alm.config.balance_sheet_strategies import ChoiceSettings, TrainingSettings, VariantSettings
from alm.config.liability_risks import MembersSettings
from alm.config.root import Config
from alm.library import given
from alm.library.recipe import Recipe
from alm.shipped_files import Inputs

_PATHS_FOR_PENALTY = 48_000
# The world applies these, so that a sweep over them reads the members once.
_APPLIED_LATER = {"trend_risk": 1.0, "chance_deaths": True}


def outlook(config: Config, market: Recipe, inputs: Inputs, *, is_sweep_point: bool = False) -> Recipe:
    """The last step, which needs all the others. A sweep point has no variants, frontier or harder worlds."""
    study, wanted, full = config.balance_sheet, config.balance_sheet.strategies, not is_sweep_point
    penalty = config.penalties[study.objective.penalty] if study.objective.penalty else None
    case = given.CaseGiven(mandate=study.part(MandateSettings), penalty=penalty, crises=wanted.crises)
    dynamic = wanted.dynamic and (full or wanted.dynamic_in_sweeps)
    fitting = {"case": case, "training": wanted.part(TrainingSettings, dynamic=dynamic)}
    fund = {"market": market, "world": world(config, market, inputs)}
    fitted = fund | {"fit": Recipe("balance_sheet_fit", given.FitGiven(**fitting), fund)}
    varied, frontier, choice = {}, {}, wanted.part(ChoiceSettings)
    variants = wanted.part(VariantSettings, robust=wanted.robust and wanted.harder_worlds)
    if full and dynamic and any(dict(variants).values()):
        settings = given.VariantsGiven(**fitting, variants=variants)
        varied["variants"] = Recipe("balance_sheet_variants", settings, fitted)
    if full and wanted.frontier:
        points = given.FrontierGiven(**fitting, tail_weights=sorted(set(wanted.frontier)))
        frontier["frontier"] = Recipe("balance_sheet_frontier", points, fitted)
    tried = given.TrialsGiven(**fitting, choice=choice, is_sweep_point=is_sweep_point)
    return Recipe(
        "balance_sheet_outlook",
        given.OutlookGiven(case=case, choice=choice, stresses=study.applicable_stresses),
        fund | {"strategies": Recipe("balance_sheet_trials", tried, fitted | varied)} | frontier,
    )


def world(config: Config, market: Recipe, inputs: Inputs) -> Recipe:
    study, is_own = config.balance_sheet, config.market.scenario_file is not None
    if not is_own and not config.market.model.plugin:
        study.require_assets(list(config.market.assets), "it to market.assets")
    scheme = study.part(SchemeSettings)
    if study.objective.penalty and not study.fitting_paths:
        # A few paths carry most of a polynomial penalty, so a strategy needs more of them to learn from.
        assets = len(study.held or config.market.assets)
        most = min(_PATHS_FOR_PENALTY, given.most_fitting_paths(study.steps, assets))
        count = most if is_own else min(max(5 * config.market.paths, 20), most)
        scheme = scheme.model_copy(update={"fitting_paths": count})
    matched = study.held and MATCHING in map(study.followed, [*study.held, *study.apart])
    flows = study.cash_flows
    return Recipe(
        "balance_sheet_world",
        given.LiabilitiesGiven(
            scheme=scheme, matched=matched, seed=config.seed, timed=bool(study.collateral)
        ),
        {"market": market} | _members(config, market, inputs),
        {"cash_flows": inputs.locate(flows, "balance_sheet.cash_flows")} if flows else {},
    )


def _members(config: Config, market: Recipe, inputs: Inputs) -> dict[str, Recipe]:
    study = config.balance_sheet
    blocks = [
        (name, _settled(name, own.members, inputs))
        for name, own in sorted(study.blocks.items())
        if own.members
    ]
    files = {
        file: inputs.locate(file, f"balance_sheet.blocks.{name}.members.{key}")
        for name, members in blocks
        for key, file in members.files().items()
    }
    settings = given.MembersGiven(blocks=blocks, valuation_date=study.valuation_date)
    needs = {} if study.valuation_date else {"market": market}
    return {"members": Recipe("balance_sheet_members", settings, needs, files)} if blocks else {}


def _settled(name: str, members: MembersSettings, inputs: Inputs) -> MembersSettings:
    if deaths := members.deaths:
        found = inputs.locate(deaths.file, f"balance_sheet.blocks.{name}.members.deaths")
        exposures = deaths.model_copy(update={"file": str(found)}).exposures_file()
        deaths = deaths.model_copy(update={"exposures": exposures})
    return members.model_copy(update=_APPLIED_LATER | {"deaths": deaths})
