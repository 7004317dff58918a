# A closed UK scheme with a leveraged hedge and a weak sponsor, aiming at buy-out. Every figure here is ILLUSTRATIVE.
#   alm run --cores 2 --configfile config/examples/uk_scheme.yaml
example: uk_scheme                 # the report names every figure of this example that you keep
studies: [balance_sheet]
results: results/uk_scheme
market:
  currency: GBP                    # the price index is the RPI
  date: 2026-06-30
  nominal_curve: {rates: {1: 0.038, 5: 0.04, 10: 0.045, 20: 0.051, 30: 0.052}, quote: par}
  real_curve: {rates: {5: 0.007, 10: 0.013, 20: 0.02, 30: 0.022}, quote: par}
  indices: {cpi: {spread: -0.009, volatility: 0.004, changes: {2030-02: {spread: 0, volatility: 0.002}}}}
balance_sheet:
  valuation_date: 2026-07
  money_unit: £m
  assets: 600                      # at market value, the private assets included
  cash_flows: config/examples/uk_scheme_cash_flows.csv   # before any increase from the valuation date
  blocks:                          # one for each column. `members` give longevity risk: name your own file, or remove them
    rpi_pensions: {column: rpi_pensions, indexation: 1, floor: 0, cap: 0.05, members: {illustrative: pensioners, multiplier: 0.85},
                   lag: {months: 6, past_inflation: 0.035}}
    cpi_pensions: {column: cpi_pensions, indexation: 1, index: cpi, floor: 0, cap: 0.025, members: {illustrative: pensioners, multiplier: 0.85}}
    deferred: {column: deferred, indexation: 1, index: cpi, floor: 0, cap: 0.05, members: {illustrative: deferred, multiplier: 0.85},
               deferment: {years: 12, floor: 0, cap: 0.05}}
    lump_sums: {column: lump_sums, indexation: 0}
  valuation: {spread: 0.005}       # technical provisions: gilts + 0.5%
  buy_out: {spread: 0.001, loading: 0.03}
  horizon_years: 15
  objective: {aim: buy_out, by_year: 12, miss_cost: 1}   # missing the date counts as much as the price itself
  sponsor:
    schedule: [12, 12, 12, 12, 12] # agreed, for each year from the valuation date
    recovery_years: 8              # reviews ask for this part of any shortfall that those leave
    yearly_cap: 6
    default: {yearly_rate: 0.02, crash_multiple: 3, recovery: 0.1}
  surplus_value: 0
  expenses: {yearly: 1.0, of_assets: 0.002}
  instruments:
    ldi: {type: overlay, of: matching, financing_spread: 0.003}
    private_credit: {type: private, of: credit, premium: 0.015, value: 72, uncalled: 20, age: 4, life: 12, sale_discount: 0.15}
  collateral: {eligible: [cash, government, linkers], buffer: 0.025, waterfall: [credit, equities], forced_sale_cost: 0.02}
  # Shares of the assets other than the private ones. The overlay's is exposure, as a share of all the assets.
  current_mix: {cash: 0.05, linkers: 0.23, credit: 0.37, equities: 0.35, ldi: 0.39}
  limits: {cash: {}, government: {}, linkers: {}, credit: {max: 0.5}, equities: {max: 0.4}, ldi: {max: 0.8}}
  hedge: {interest: {min: 0.75}, inflation: {min: 0.65}}   # the least hedge ratios that the trustees accept
  trading_costs: {government: 0.0005, linkers: 0.001, credit: 0.003, equities: 0.002, ldi: 0.001}
  strategies: {triggers: {one_way: true}, frontier: []}   # risk is only ever taken off. A frontier is for the aim `cost`
