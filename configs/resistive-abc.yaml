# The grid of magnetic ropes at sigma = 1e9, with a resistivity that the grid resolves.
problem:
  type: abc
  b0: 5e4
  shear: 0.1
physics:
  resistivity: 1e-3
grid:
  cells: [400, 400]
  lower: [-1, -1]
  upper: [1, 1]
  boundary: [periodic, periodic]
scheme:
  reconstruction: weno5
time:
  end: 5
output:
  snapshot_every: 0.25
  history_every: 0.05
