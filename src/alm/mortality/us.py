"""The built-in mortality: that of the whole US population, who die earlier than most pensioners do."""

import numpy as np

from alm.mortality import us_figures as us
from alm.mortality.tables import Basis, Trend, at_all_ages


def us_basis(sex: str) -> Basis:
    b = at_all_ages(us.FIRST_FITTED_AGE, np.array(us.B[sex]))
    trend = Trend(b, us.DRIFT[sex], us.VOLATILITY[sex], us.YEAR - us.FIRST_YEAR)
    return Basis(np.array([*us.RATES[sex], 1.0]), us.YEAR, trend)
