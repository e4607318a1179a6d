# The 3D tearing sheet on a grid that is fine only near it.
# Keep the width at two of the finest cells or more when you change the grid.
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
  cells: [200, 80, 100]
  lower: [-1, -1, -0.5]
  upper: [1, 1, 0.5]
  spacing: [uniform, {type: sinh, centre: 0, finest: 0.01}, uniform]
  boundary: [periodic, outflow, periodic]
time:
  end: 10
output:
  snapshot_every: 1
  history_every: 0.05
