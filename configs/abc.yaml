# An unstable grid of magnetic ropes, whose x-points collapse into current sheets.
problem:
  type: abc
  b0: 100
  shear: 0.01
grid:
  cells: [400, 400]
  lower: [-1, -1]
  upper: [1, 1]
  boundary: [periodic, periodic]
time:
  end: 10
output:
  snapshot_every: 0.5
  history_every: 0.05
