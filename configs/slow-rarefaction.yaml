# A slow rarefaction that takes sigma from 30 to 3e4.
# The run starts from the exact solution, one time unit after the initial jump.
problem:
  type: rarefaction
  family: slow
  end_pressure: 1e-3
grid:
  cells: [100]
  lower: [-3]
  upper: [5]
  boundary: [outflow]
time:
  end: 3
output:
  snapshot_every: 1
  history_every: 0.06
