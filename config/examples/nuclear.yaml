# A nuclear operator's dedicated fund, in the French manner: the liability is discounted at a trailing average
# of the long rate, and the operator must restore full funding. Every figure here is ILLUSTRATIVE.
#
#   alm run --cores 2 --configfile config/examples/nuclear.yaml

studies: [balance_sheet]
results: results/nuclear

market:
  # These curves move as the built-in US history did. Give market.history for your own currency's.
  date: 2026-06-30
  nominal_curve: {rates: {1: 0.023, 5: 0.028, 10: 0.034, 20: 0.039, 30: 0.04}, quote: par}
  real_curve: {rates: {2: 0.005, 5: 0.009, 10: 0.014, 30: 0.018}, quote: par}
  assets:
    cash: {type: cash}
    government: {type: bonds, maturity: 8}
    linkers: {type: bonds, maturity: 12, real: true}
    credit: {type: credit, maturity: 5}
    equities: {type: growth, premium: 0.04, volatility: 0.16}
    infrastructure: {type: growth, premium: 0.03, volatility: 0.13}

balance_sheet:
  illustrative: true               # the report says so; remove this with your own figures
  valuation_date: 2026-07
  money_unit: M€
  funding_ratio: 1.05
  cash_flows: config/examples/nuclear_costs.csv   # in today's prices
  blocks:
    # Each estimate is revised at random until it is paid. These sizes are invented: see docs/liability-risks.md.
    dismantling:
      indexation: 1
      margin: 0.005
      cost_risk: {volatility: 0.03, correlation: 0.5, illustrative: true}
    spent_fuel:
      indexation: 1
      cost_risk: {volatility: 0.02, correlation: 0.5, illustrative: true}
    final_disposal:
      indexation: 1
      margin: 0.005
      cost_risk: {volatility: 0.05, drift: 0.005, correlation: 0.5, illustrative: true}
  valuation: {basis: average, maturity: 30, average_years: 10, rate: 0.03, spread: 0.01, inflation: 0.02}
  horizon_years: 20
  sponsor: {target: 1.0, recovery_years: 3, refund_above: 1.2}
  surplus_value: 0.5
  limits:
    cash: {min: 0.02}
    government: {}
    linkers: {}
    credit: {max: 0.3}
    equities: {max: 0.5}
    infrastructure: {max: 0.2}
  groups:
    growth: {assets: [equities, infrastructure], max: 0.6}
  trading_costs: {government: 0.0005, linkers: 0.001, credit: 0.003, equities: 0.002, infrastructure: 0.02}
  current_mix: {cash: 0.03, government: 0.17, linkers: 0.1, credit: 0.2, equities: 0.35, infrastructure: 0.15}
