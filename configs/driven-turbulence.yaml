# Turbulence at sigma = 2000, stirred by a random force across the field and kept cool.
problem:
  type: formula
  constants:
    b0: 100
    drag: 0.4  # keeps the whole box from speeding up
    # The force is that of a random current, so it has no part along the field.
    cx: 1.4*b0*smooth_noise(1, 0.125, 0.15) - drag*ex
    cy: 1.4*b0*smooth_noise(2, 0.125, 0.15) - drag*ey
    cz: 1.4*b0*smooth_noise(3, 0.125, 0.15) - drag*ez
  rho: 1
  p: 1
  b: [0.8*b0, 0, 0.6*b0]
grid:
  cells: [80, 80]
  lower: [0, 0]
  upper: [1, 1]
  boundary: [periodic, periodic]
sources:
  heating: -max(p - rho, 0)/0.02
  force: [cy*bz - cz*by, cz*bx - cx*bz, cx*by - cy*bx]
time:
  end: 18
output:
  snapshot_every: 1
  history_every: 0.1
