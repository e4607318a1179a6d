# Balsara's Riemann problem 3: a blast wave with a pressure ratio of 1e4.
problem:
  type: riemann
  left: {rho: 1, p: 1000, v: [0, 0, 0], b: [10, 7, 7]}
  right: {rho: 1, p: 0.1, v: [0, 0, 0], b: [10, 0.7, 0.7]}
grid:
  cells: [1600]
  lower: [-0.5]
  upper: [0.5]
  boundary: [outflow]
time:
  end: 0.4
physics:
  gamma: 5/3
output:
  snapshot_every: 0.4
  history_every: 0.008
