# A fast shock at sigma = 1000, met by plasma with a Lorentz factor of 40.
problem:
  type: shock
  family: fast
  sigma: 1000
  mach: 2
  angle: 45
  p: 1
  speed: -0.5
grid:
  cells: [300]
  lower: [-5.5]
  upper: [0.5]
  boundary: [outflow]
time:
  end: 10
output:
  snapshot_every: 2
  history_every: 0.2
