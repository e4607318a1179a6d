# Michel's wind from a rotating monopole at sigma = 1e8, out to twelve light cylinders.
problem:
  type: formula
  constants:
    b0: 1e4     # at the star, whose radius is 1
    omega: 0.5  # so the light cylinder is at 2
    x: omega*r*sin(theta)
    g: sqrt(1 + x^2)
    n: g/sqrt(1 + (x/r)^2)/r^4  # the steady density
    along: (ur - x*uphi)/g      # the four-velocity along the field
  rho: n
  p: n^(4/3)
  u: [x^2/g, 0, x/g]
  b: [b0/r^2, 0, -x*b0/r^2]
grid:
  coordinates: spherical
  cells: [160, 64]
  lower: [1, 0]
  upper: [25, pi]
  spacing: [log, uniform]
  boundary: [[fixed, outflow], axis]
regions:
  # The ghost cells beyond the outer side have Michel's field and drift, and let the plasma stream out.
  - where: r > 25
    u: [(x^2*sqrt(1 + along^2) + along)/g, 0, x*(sqrt(1 + along^2) - along)/g]
    b: [b0/r^2, 0, -x*b0/r^2]
time:
  end: 50
scheme:
  reconstruction: weno5  # far out, the twist is strong within a few cells of the axis
output:
  snapshot_every: 10
  history_every: 1
