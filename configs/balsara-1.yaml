# Balsara's Riemann problem 1: the relativistic Brio-Wu shock tube.
problem:
  type: riemann
  left: {rho: 1, p: 1, v: [0, 0, 0], b: [0.5, 1, 0]}
  right: {rho: 0.125, p: 0.1, v: [0, 0, 0], b: [0.5, -1, 0]}
grid:
  cells: [1600]
  lower: [-0.5]
  upper: [0.5]
  boundary: [outflow]
time:
  end: 0.4
physics:
  gamma: 2
output:
  snapshot_every: 0.4
  history_every: 0.008
