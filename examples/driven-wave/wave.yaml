problem:
  type: custom  # the problem in src/main.rs
grid:
  cells: [400]
  lower: [0]
  upper: [2]
  boundary: [[fixed, outflow]]
time:
  end: 2
output:
  snapshot_every: 0.25
