# A static rotating field, whose decay measures the numerical resistivity.
# The field's energy falls as exp(-2 eta k^2 t).
problem:
  type: degenerate_alfven
  b0: 50
grid:
  cells: [40]
  lower: [0]
  upper: [1]
  boundary: [periodic]
time:
  end: 100
output:
  snapshot_every: 25
  history_every: 2.0
