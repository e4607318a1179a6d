# A spherical explosion in a uniform field.
problem:
  type: blast
  b0: 0.1
  field_direction: [1, 0, 0]
grid:
  cells: [128, 128, 128]
  lower: [-6, -6, -6]
  upper: [6, 6, 6]
  boundary: [outflow, outflow, outflow]
time:
  end: 4
output:
  snapshot_every: 1
  history_every: 0.1
