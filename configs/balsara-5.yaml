# Balsara's Riemann problem 5: all seven waves.
problem:
  type: riemann
  left: {rho: 1.08, p: 0.95, v: [0.4, 0.3, 0.2], b: [2, 0.3, 0.3]}
  right: {rho: 1, p: 1, v: [-0.45, -0.2, 0.2], b: [2, -0.7, 0.5]}
grid:
  cells: [1600]
  lower: [-0.5]
  upper: [0.5]
  boundary: [outflow]
time:
  end: 0.55
physics:
  gamma: 5/3
output:
  snapshot_every: 0.55
  history_every: 0.011
