# The three-dimensional ABC field, stirred by a smooth random flow.
problem:
  type: abc
  b0: 100
  noise: 0.01
  seed: 1
grid:
  cells: [128, 128, 128]
  lower: [-1, -1, -1]
  upper: [1, 1, 1]
  boundary: [periodic, periodic, periodic]
time:
  end: 10
output:
  snapshot_every: 1
  history_every: 0.05
