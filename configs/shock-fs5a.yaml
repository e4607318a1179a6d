# The shock of shock-fs5, running into plasma at rest at 0.9999 c.
# With `heating: threshold` it overheats the plasma more than tenfold.
problem:
  type: shock
  family: fast
  sigma: 1000
  mach: 2
  angle: 45
  p: 1
  speed: null  # the upstream plasma is at rest
grid:
  cells: [200]
  lower: [-1.5]
  upper: [0.5]
  boundary: [outflow]
time:
  end: 1
output:
  snapshot_every: 0.5
  history_every: 0.02
