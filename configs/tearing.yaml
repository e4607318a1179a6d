# A current sheet at sigma = 5e4 that tears into plasmoids, which merge.
problem:
  type: tearing
  b0: 500
  width: 0.01
  modes: [1, 20]  # wavelengths along x; [6, 6] seeds the fastest mode alone
  seed: 1
grid:
  cells: [400, 400]
  lower: [-1, -1]
  upper: [1, 1]
  boundary: [periodic, outflow]
time:
  end: 10
output:
  snapshot_every: 0.5
  history_every: 0.05
