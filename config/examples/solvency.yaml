# The problem of Bourrousse, Fontana, Tankov and Warin (2016): the sponsor injects to keep the fund solvent, and
# may withdraw a surplus. It has no cash flows. The inputs are ILLUSTRATIVE, and rates are above the return on cash.
#   alm run --cores 2 --configfile config/examples/solvency.yaml
example: solvency                  # the report names every figure of this example that you keep
studies: [solvency]
results: results/solvency
solvency:
  mu: 0.05                         # the risky asset's expected return
  sigma: 0.18                      # its volatility
  theta: 0.08                      # the sponsor's discount rate
  delta: 0.026                     # the liability's growth
  withdrawal_benefit: 0.5          # the worth of a unit withdrawn; 0 for no withdrawals
