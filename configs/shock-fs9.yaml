# A sub-relativistic fast shock, sigma = 1e-4.
problem:
  type: shock
  family: fast
  sigma: 1e-4
  mach: 5
  angle: 45
  p: 1e-4
  speed: null  # the upstream plasma is at rest
grid:
  cells: [100]
  lower: [-0.35]
  upper: [0.05]
  boundary: [outflow]
time:
  end: 3
output:
  snapshot_every: 1
  history_every: 0.06
