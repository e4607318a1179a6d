# A magnetised shear layer that rolls up into a vortex.
problem:
  type: kelvin_helmholtz
  speed: 0.25
  b0: 0.2  # along the flow
  guide_field: 10  # Bz as a multiple of b0
grid:
  cells: [256, 256]
  lower: [-0.5, -0.5]
  upper: [0.5, 0.5]
  boundary: [periodic, reflect]
time:
  end: 10
output:
  snapshot_every: 1
  history_every: 0.2
