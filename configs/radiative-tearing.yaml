# A current sheet at sigma = 2000 tears into plasmoids that cool into dense knots.
problem:
  type: tearing
  b0: 100
  width: 0.02
  modes: [1, 8]
  amplitude: 1e-3
grid:
  cells: [200, 100]
  lower: [-1, -0.5]
  upper: [1, 0.5]
  boundary: [periodic, reflect]
sources:
  heating: -max(p - rho, 0)/0.2  # back to the first temperature
time:
  end: 6
output:
  snapshot_every: 0.5
  history_every: 0.05
