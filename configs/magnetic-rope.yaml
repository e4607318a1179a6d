# A force-free rope at sigma = 2000 that crosses the box once at 0.8 c.
problem:
  type: magnetic_rope
  b0: 100
  speed: 0.8
grid:
  cells: [200, 200]
  lower: [-2, -2]
  upper: [2, 2]
  boundary: [periodic, periodic]
time:
  end: 5
output:
  snapshot_every: 1
  history_every: 0.1
