# The static rotating field at 45 degrees to the grid.
problem:
  type: degenerate_alfven
  b0: 50
  waves: [1, 1, 0]
grid:
  cells: [40, 40]
  lower: [0, 0]
  upper: [1, 1]
  boundary: [periodic, periodic]
time:
  end: 10
output:
  snapshot_every: 5
  history_every: 0.2
