# A fast rarefaction at sigma = 30 that switches off the tangential field.
# The run starts from the exact solution, one time unit after the initial jump.
problem:
  type: rarefaction
  family: fast
grid:
  cells: [800]
  lower: [-2.2]
  upper: [-0.9]
  boundary: [outflow]
time:
  end: 1
output:
  snapshot_every: 0.5
  history_every: 0.02
