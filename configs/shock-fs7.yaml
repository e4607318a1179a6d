# A fast shock in weakly magnetised plasma, sigma = 1e-3.
problem:
  type: shock
  family: fast
  sigma: 1e-3
  mach: 5
  angle: 45
  p: 0.01
  speed: 0.1
grid:
  cells: [100]
  lower: [-0.5]
  upper: [1.5]
  boundary: [outflow]
time:
  end: 10
output:
  snapshot_every: 2
  history_every: 0.2
