# A sheet with a Lundquist number of 1.1e4 along it breaks into a chain of plasmoids.
problem:
  type: formula
  constants:
    b0: 100  # sigma = 2000
    width: 0.012
    pinch: 0.008*cos(pi*x)*exp(-(y/0.3)^2)  # makes an x-point at the centre, which collapses
    seed: 1e-4*smooth_noise(1, 0.1)*exp(-(y/0.1)^2) + pinch
  rho: 1
  p: 1
  a: [-b0*width*atan(sinh(y/width)), 0, b0*(width*logcosh(y/width) + seed)]
physics:
  resistivity: 9e-5
grid:
  cells: [600, 192]
  lower: [-1, -1]
  upper: [1, 1]
  spacing: [uniform, {type: sinh, centre: 0, finest: 0.001/1.5}]
  boundary: [periodic, outflow]
scheme:
  reconstruction: weno5
time:
  end: 4.5
output:
  snapshot_every: 0.25
  history_every: 0.05
