# An aligned pulsar with no ceiling on sigma: a dipole opens into a wind.
problem:
  type: formula
  constants:
    b0: 1e3      # on the star's equator; its radius is 1
    omega: 1/3   # so the light cylinder is at 3
    spin: omega*min(t/3, 1)
    along: (ur*br + utheta*btheta + uphi*bphi)/(br^2 + btheta^2 + bphi^2)/lorentz
  rho: 1/r^3
  p: 1/r^3
  a: [0, 0, b0*sin(theta)/r^2]
grid:
  coordinates: spherical
  cells: [160, 128]
  lower: [1, 0]
  upper: [18, pi]
  spacing: [log, {type: sinh, centre: pi/2, finest: 0.007}]
  boundary: [outflow, axis]
regions:
  # The ghost cells are the star. It turns the field lines, and leaves their twist to the wind.
  - where: r < 1
    rho: 1/r^3
    p: 1/r^3
    v: [0, 0, spin*r*sin(theta)]
    b: [2*b0*cos(theta)/r^3, b0*sin(theta)/r^3, bphi]
  # Cold plasma is kept warm, and from sliding along the field. Nothing adds mass or limits sigma.
  - where: p < 10*rho
    rate: 20
    p: max(p, rho)
    v: [vr - along*br, vtheta - along*btheta, vphi - along*bphi]
  # While the field opens, E reaches B at the equator. The wind itself stays slower than this.
  - where: lorentz > 10.1
    u: [10*vr, 10*vtheta, 10*vphi]
scheme:
  reconstruction: weno5
time:
  end: 32
output:
  snapshot_every: 4
  history_every: 0.5
