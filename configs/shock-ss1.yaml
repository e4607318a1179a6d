# A slow shock at sigma = 1000.
problem:
  type: shock
  family: slow
  sigma: 1000
  mach: 2.101839785
  angle: 45
  p: 1
  speed: -0.5
grid:
  cells: [100]
  lower: [-1.5]
  upper: [0.5]
  boundary: [outflow]
time:
  end: 2
output:
  snapshot_every: 1
  history_every: 0.04
