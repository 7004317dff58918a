# A nuclear operator's dedicated fund, in the French manner. Every figure here is ILLUSTRATIVE.
#   alm run --cores 2 --configfile config/examples/nuclear.yaml
example: nuclear                   # the report names every figure of this example that you keep
studies: [balance_sheet]
results: results/nuclear
market:
  currency: EUR                    # curves move as in euro-area history, unless you give market.history
  date: 2026-06-30
  nominal_curve: {rates: {1: 0.023, 5: 0.028, 10: 0.034, 20: 0.039, 30: 0.04}, quote: par}
  real_curve: {rates: {2: 0.005, 5: 0.009, 10: 0.014, 30: 0.018}, quote: par}
  assets:                          # premium: the expected return over cash
    cash: {type: cash}
    government: {type: bonds, maturity: 8}
    linkers: {type: bonds, maturity: 12, real: true}
    credit: {type: credit, maturity: 5}
    equities: {type: growth, premium: 0.04, volatility: 0.16}
    infrastructure: {type: growth, premium: 0.03, volatility: 0.13}
balance_sheet:
  valuation_date: 2026-07
  money_unit: M€
  assets: 36623
  cash_flows: config/examples/nuclear_costs.csv   # in today's prices
  blocks:                          # one for each column; its estimate is revised at random until it is paid
    dismantling: {indexation: 1, margin: 0.005, cost_risk: {volatility: 0.03, illustrative: true}}
    spent_fuel: {indexation: 1, cost_risk: {volatility: 0.02, illustrative: true}}
    final_disposal: {indexation: 1, margin: 0.005, cost_risk: {volatility: 0.05, drift: 0.005, illustrative: true}}
  # The French ceiling: the real rate behind EIOPA's ultimate forward rate (taken as 1.3%), plus 1.5 points, plus inflation
  valuation: {basis: average, maturity: 30, average_years: 10, rate: 0.03, spread: 0.01, inflation: 0.02, ceiling: 0.048}
  horizon_years: 20
  sponsor: {target: 1.0, recovery_years: 3, refund_above: 1.2}
  surplus_value: 0.5               # what a unit of surplus is worth, where a contribution costs 1
  current_mix: {cash: 0.03, government: 0.17, linkers: 0.1, credit: 0.2, equities: 0.35, infrastructure: 0.15}
  limits: {cash: {min: 0.02}, government: {}, linkers: {}, credit: {max: 0.3}, equities: {max: 0.5}, infrastructure: {max: 0.2}}
  groups: {growth: {assets: [equities, infrastructure], max: 0.6}}
  trading_costs: {government: 0.0005, linkers: 0.001, credit: 0.003, equities: 0.002, infrastructure: 0.02}
