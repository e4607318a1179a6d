# An aligned pulsar with no ceiling on sigma: a dipole opens into a wind.
problem:
  type: formula
  constants:
    b0: 1e3      # on the star's equator; its radius is 1
    omega: 1/3   # so the light cylinder is at 3
    spin: omega*min(t/12, 1)
  # The wind blows this plasma away. In a thinner one, the opening field would drive a monster shock.
  rho: 1/r
  p: 1/r
  a: [0, 0, b0*sin(theta)/r^2]
grid:
  coordinates: spherical
  cells: [160, 128]
  lower: [1, 0]
  upper: [18, pi]
  spacing: [log, {type: sinh, centre: pi/2, finest: 0.007}]
  boundary: [[conductor, outflow], axis]
  wall_velocity: [0, 0, spin*r*sin(theta)]
regions:
  # A conductor lets no plasma through, so a thin atmosphere supplies the wind.
  - {where: r < 1.05, rho: 1/r^3, p: 1/r^3}
scheme:
  reconstruction: weno5
time:
  end: 32
output:
  snapshot_every: 4
  history_every: 0.5
