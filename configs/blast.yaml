# A cylindrical explosion in a uniform field.
# Outside it sigma = 4500 b0^2, so --set problem.b0=1000 gives 4.5e9.
problem:
  type: blast
  b0: 0.1
  field_direction: [1, 0, 0]
grid:
  cells: [400, 400]
  lower: [-6, -6]
  upper: [6, 6]
  boundary: [outflow, outflow]
time:
  end: 4
output:
  snapshot_every: 1
  history_every: 0.1
