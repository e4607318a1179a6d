# A current sheet that tears and kinks in three dimensions.
# Keep the width at two cells or more when you change the grid.
problem:
  type: tearing
  b0: 500
  width: 0.02
  guide_field: 0  # Bz as a fraction of b0
  amplitude: 1e-4
  modes: [1, 10]
  z_modes: 4
  seed: 1
grid:
  cells: [200, 200, 100]
  lower: [-1, -1, -0.5]
  upper: [1, 1, 0.5]
  boundary: [periodic, outflow, periodic]
time:
  end: 10
output:
  snapshot_every: 1
  history_every: 0.05
