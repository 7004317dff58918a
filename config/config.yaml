# The default study. Every value here is the built-in default, so any line can be deleted.
# Rates are decimals per year: 0.026 is 2.6%. The manual's docs/config.md lists every setting.

seed: 2016
sampling: sobol                    # or independent
results: results
studies: [balance_sheet, decommissioning, pension, solvency]
ranks: 2                           # MPI ranks per solve

# Market history. Built in (US, to 2018): cpi, short_rate, long_rate, equities, bonds.
# An entry with a file replaces one; `alm series FILE` shows how a file is read.
history:
  # cpi: {file: data/cpi.csv, kind: level}
  # short_rate: {file: data/bills.csv, kind: rate, unit: percent}

# ---- The decommissioning study: the published case of Warin (2016) ----

equity_models:
  black_scholes: {type: black_scholes, drift: 0.07, volatility: 0.18}
  mmm: {type: mmm, alpha0: 2.317, eta: 0.0542, initial_index: 100}
  # Parameters left out are fitted to the named series under `history`.
  black_scholes_fitted: {type: black_scholes, series: equities}
  mmm_fitted: {type: mmm, series: equities}

# The cost of a final loss x: coefficients of x, x^2, ... These three suit losses in millions.
penalties:
  g1: [1, 0.4]
  g2: [1, 0.4, 4.0e-4]
  g3: [1, 0.4, 4.0e-5]

fund:
  schedule: config/decommissioning_costs.csv   # the paper's Table 1
  money_unit: M€
  valuation_date: 2015-01          # t = 0 is the first day of this month
  initial_liability: 23350         # scales the schedule; null takes it as it is
  funding_ratio: 1.0
  discount_rate: 0.026             # values the liability
  inflation: 0.02
  risk_free_rate: 0.02
  horizon_years: 20
  checks_per_year: 2               # how often the sponsor must restore full funding
  min_equity_share: 0.0
  max_equity_share: 1.0

decommissioning:
  models: [black_scholes, mmm, black_scholes_fitted, mmm_fitted]
  penalty: g3
  accuracy: 1.0                    # 2 halves every step of the solver's grid
  paths: 50000
  constant_mix: 0.5
  trading_cost: 0.0
  sweeps: {fund.discount_rate: [0.022, 0.03]}
  # Rules of your own, scored beside the others:
  # own_rules:
  #   board: {ratios: [0.8, 1.1], shares: [0.5, 0.3, 0.1]}

# ---- The balance-sheet study: a fund as it is; docs/balance-sheet.md ----

balance_sheet:
  # Without cash_flows, an illustrative closed pension scheme: 90% funded, with limits and a mix of its own.
  # Your own fund inherits none of that, and needs the first three of these:
  # cash_flows: data/flows.csv     # a row per year or date, and a column per block
  # blocks:
  #   pensions: {column: pensions, indexation: 1.0, floor: 0, cap: 0.05}
  #   contributions: {column: contributions, indexation: 1.0, income: true}
  # assets: 900                    # or funding_ratio
  # valuation_date: 2026-07
  # money_unit: M$
  # limits: {cash: {}, government: {}, linkers: {}, equities: {max: 0.5}, matching: {}}
  # current_mix: {government: 0.3, linkers: 0.3, equities: 0.4}
  valuation: {basis: curve}        # or {basis: fixed, rate: 0.026, real: true}; or {basis: average}
  horizon_years: 15
  steps_per_year: 4
  sponsor: {target: 1.0, recovery_years: 5, reviews_per_year: 1}   # or null
  # surplus_value: 0.25            # what a unit of surplus is worth, where a contribution costs 1; 0 in that scheme
  objective: {tail_level: 0.95, tail_weight: 0.25}
  # replay: {episodes: true, walk_forward: {from: 1995, years: 10}}   # would it have worked?

# ---- The market with yield curves; `studies: [market]` runs it alone ----

market:
  currency: USD                    # or GBP, EUR
  # By default the built-in US curves of 2026-06-30. `alm curve FILE` shows how a file is read.
  # nominal_curve: {rates: {1: 0.0398, 10: 0.0444, 30: 0.0491}, quote: par}
  # real_curve: {file: data/real_yields.csv, unit: percent, quote: par}
  assets:                          # yours replace these, whose figures are assumptions
    cash: {type: cash}
    government: {type: bonds, maturity: 15}
    linkers: {type: bonds, maturity: 15, real: true}
    credit: {type: credit, maturity: 7}
    equities: {type: growth, premium: 0.04, volatility: 0.16}    # premium: expected return over cash
    property: {type: growth, premium: 0.025, volatility: 0.12}
  scenario_file: null              # your own Parquet scenarios instead

# ---- The scenario generator, behind the pension study and the moving discount rate ----

esg:
  paths: 10000
  horizon_years: 20
  scenario_file: null              # your own Parquet scenarios instead
  equities: {type: lognormal}      # or merton, garch
  copula: {type: gaussian}         # or student_t
  # Whatever you give replaces the fitted value:
  # inflation: {mean: 0.025}
  # initial: {inflation: 0.03, short_rate: 0.035, long_rate: 0.045}

# ---- The pension study: an illustrative scheme ----

pension:
  cash_flows: config/pension_cash_flows.csv   # illustrative: year,contributions,benefits
  opening_reserve: 48500           # illustrative
  money_unit: M$
  current_mix: {bonds: 0.77, equities: 0.19, property: 0.04}   # illustrative; or null
  limits:                          # every class that the fund may hold
    bonds: {min: 0.65}
    equities: {max: 0.3}
    property: {max: 0.05}
  # liability: {years: all, benefit_indexation: 1}   # by default 20 years, and a third of inflation
  mesh: 0.025                      # the step between the weights tried
  horizon_years: 10                # when mixes are judged
  ranking:
    criterion: funding_ratio       # or reserve, cvar, surplus_cvar, ruin
    max_ruin_probability: null
  stresses:                        # add your own; null removes one
    equity_fall: {shocks: {equities: -0.3}}
    property_fall: {shocks: {property: -0.2}}
    inflation_rise: {inflation: 0.02}
    combined: {shocks: {equities: -0.3, property: -0.2}, inflation: 0.02}

# ---- The solvency study: illustrative inputs. Rates are above the return on cash. ----

solvency:
  mu: 0.05                         # the risky asset's expected return
  sigma: 0.18                      # its volatility
  theta: 0.08                      # the sponsor's discount rate
  delta: 0.026                     # the liability's growth
  withdrawal_benefit: 0.5          # the worth of a unit withdrawn; 0 for no withdrawals
