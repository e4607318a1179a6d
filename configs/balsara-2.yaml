# Balsara's Riemann problem 2: a blast wave with a pressure ratio of 30.
problem:
  type: riemann
  left: {rho: 1, p: 30, v: [0, 0, 0], b: [5, 6, 6]}
  right: {rho: 1, p: 1, v: [0, 0, 0], b: [5, 0.7, 0.7]}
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
