# The relativistic Orszag-Tang vortex: a smooth flow that steepens into shocks.
problem:
  type: orszag_tang
  b0: 1
  speed: 0.75
grid:
  cells: [256, 256]
  lower: [0, 0]
  upper: [2*pi, 2*pi]
  boundary: [periodic, periodic]
time:
  end: 4
output:
  snapshot_every: 1
  history_every: 0.08
