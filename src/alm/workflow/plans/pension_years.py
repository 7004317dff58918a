"""How many years of scenarios the pension study needs. With `all`, its table says."""

from alm.config.pension import PensionSettings
from alm.shipped_files import locate


def projection_years(study: PensionSettings) -> int:
    if study.projection_years == "all":
        return max(_years_of_benefits(study), *study.horizons)
    return study.projection_years


def rate_years(study: PensionSettings) -> int:
    years, window = projection_years(study), study.liability.years
    if study.liability.discounting != "future_rates":
        return years
    if "all" in (window, study.projection_years):
        return max(years, _years_of_benefits(study))
    return years + int(window)


def _years_of_benefits(study: PensionSettings) -> int:
    from alm.data.cash_flows import read_cash_flows

    flows = read_cash_flows(locate(study.cash_flows, "pension.cash_flows"), study.reading)
    first = flows.years[0] if study.first_year is None else study.first_year
    return int(flows.years[flows.benefits > 0].max(initial=first) - first + 1)
