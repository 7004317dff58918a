# The reserve fund of the Moroccan civil pension scheme, after the paper that docs/pension.md cites.
# Tables are the paper's.
#
#   alm run --cores 2 --configfile config/examples/morocco.yaml
#
# The paper gives moments, correlations, starting values and limits, but neither its fitted parameters nor its
# cash flows. Every input is marked PUBLISHED, DERIVED from published figures, or ASSUMED.

example: morocco                   # the report names every figure of this example that you keep
studies: [pension]
results: results/morocco

esg:
  # ASSUMED: every speed. DERIVED: volatility = standard deviation × √(2 × speed), with the deviations of
  # Table 1. Real rates come from its nominal rates and inflation, with the correlations of Table 2.
  inflation: {mean: 0.01464856, speed: 1, volatility: 0.01757}      # mean PUBLISHED, Table 1
  property: {mean: 0.00629545, speed: 1, volatility: 0.03232}       # mean PUBLISHED, Table 1
  real_long_rate: {mean: 0.02826, speed: 1, volatility: 0.01682}    # mean DERIVED
  real_short_rate: {term_premium: 0.01164, speed: 1, volatility: 0.01503}   # premium DERIVED
  # DERIVED: the monthly means of Table 1 × 12, and its volatilities × √12.
  equities: {type: lognormal, drift: 0.02005, volatility: 0.08667}
  bonds: {drift: 0.05375, volatility: 0.01775}
  # PUBLISHED, Table 3.
  initial: {inflation: 0.006084, long_rate: 0.019616, short_rate: 0.009339, property: 0.008}
  # PUBLISHED, Table 4.
  correlations:
    inflation: {real_short_rate: -0.644874, real_long_rate: -0.643463, equities: 0.259798, bonds: -0.203141, property: -0.175596}
    real_short_rate: {real_long_rate: 0.889294, equities: -0.018864, bonds: 0.142084, property: 0.158413}
    real_long_rate: {equities: 0.044033, bonds: 0.301494, property: -0.076115}
    equities: {bonds: -0.126602, property: -0.215066}
    bonds: {property: -0.288786}

pension:
  # ASSUMED: benefits of 21,000 in 2015 that grow by 10% a year to 2025 and by 3% after.
  # PUBLISHED: contributions cover 85.5% of them in 2015 and 32.25% in 2045.
  cash_flows: config/examples/morocco_cash_flows.csv
  first_year: 2016
  opening_reserve: 85000           # ASSUMED
  money_unit: M MAD
  current_mix: null                # not published
  limits: {bonds: {min: 0.65}, equities: {max: 0.30}, property: {max: 0.05}}   # PUBLISHED
  # PUBLISHED: the mesh, horizons, indexation and stresses, which are the defaults, and this condition.
  ranking: {criterion: funding_ratio, min_holding: 0.025}
  ldi:
    # DERIVED: the returns that the frontier of Tables 11 and 12 implies. They are not those of Table 1.
    expected_returns: {bonds: 0.060454, equities: 0.020298, property: 0.007334}
    target_return: 0.05            # PUBLISHED
