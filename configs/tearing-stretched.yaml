# The tearing sheet on a grid that is fine only near it, for a third of the cost.
problem:
  type: tearing
  b0: 500
  width: 0.01
  modes: [1, 20]  # wavelengths along x; [6, 6] seeds the fastest mode alone
  seed: 1
grid:
  cells: [400, 140]
  lower: [-1, -1]
  upper: [1, 1]
  spacing: [uniform, {type: sinh, centre: 0, finest: 0.005}]
  boundary: [periodic, outflow]
time:
  end: 10
output:
  snapshot_every: 0.5
  history_every: 0.05
