# The nuclear operator's fund of Warin (2016), valued in 2015: equities or bonds, with the optimum solved exactly.
#   alm run --cores 2 --configfile config/examples/decommissioning.yaml
example: decommissioning           # the report names every figure of this example that you keep
studies: [decommissioning]
results: results/decommissioning
fund:
  schedule: config/decommissioning_costs.csv   # the paper's Table 1, in the valuation date's prices
  money_unit: M€
  valuation_date: 2015-01          # t = 0 is the first day of this month
  initial_liability: 23350         # scales the schedule; null takes yours as it is
  funding_ratio: 1.0
  discount_rate: 0.026             # real; it values the liability
  inflation: 0.02
  risk_free_rate: 0.02
  horizon_years: 20
  max_equity_share: 1.0
equity_models:
  black_scholes: {type: black_scholes, drift: 0.07, volatility: 0.18}
  mmm: {type: mmm, alpha0: 2.317, eta: 0.0542, initial_index: 100}
penalties:                         # the cost of a final loss x: coefficients of x, x^2, ...
  squared: [0, 1]                  # suits any money unit
decommissioning:
  models: [black_scholes, mmm]
  penalty: g3                      # the paper's, which suits only a fund of its size in millions
  compare_penalties: false
  constant_mix: 0.5                # the equity share held now
