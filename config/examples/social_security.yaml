# US Social Security's combined trust funds (OASDI), on the Trustees' intermediate assumptions.
#
#   alm run --cores 2 --configfile config/examples/social_security.yaml
#
# The figures are from the 2026 OASDI Trustees Report (Social Security Administration, a work of the US
# government), tables VI.G1 to VI.G3. alm's scripts/derive_social_security.py made the two tables from them.
# The Trustees find that the combined reserve runs out in 2034, and so does this.

example: social_security           # the report names every figure of this example that you keep
studies: [balance_sheet]
results: results/social_security

market:
  # The reserve earns the Trustees' interest, for certain.
  date: 2025-12-31
  nominal_curve: {file: config/examples/social_security_interest.csv, quote: zero}
  breakeven: 0.024                 # their long-run inflation; the amounts already include it
  assets: {cash: {type: cash}}
  model:
    term_premium: 0
    volatilities: {level: 0, slope: 0, curvature: 0, slow_inflation: 0, fast_inflation: 0, prices: 0}
  paths: 100

balance_sheet:
  valuation_date: 2026-01
  money_unit: bn$
  assets: 2561.3                   # the reserve at the end of 2025
  cash_flows: config/examples/social_security_cash_flows.csv   # to 2100, in each year's own dollars
  blocks:
    benefits: {column: cost, indexation: 0}
    taxes: {column: income, indexation: 0, income: true, in_liability: true}
  sponsor: null
  limits: {cash: {}}
  current_mix: {cash: 1}
