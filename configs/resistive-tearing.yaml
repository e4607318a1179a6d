# One linear tearing mode of a sheet with a Lundquist number of 1000 across it.
problem:
  type: formula
  constants:
    magnetisation: 100
    lundquist: 1000  # the sheet's half-width, which is 1, times the Alfven speed, over eta
    k: 0.25
    amplitude: 1e-7
    b0: sqrt(5*magnetisation)
    eta: sqrt(magnetisation/(1 + magnetisation))/lundquist
    s: hypot(y, 0.2)
    seed: amplitude*cos(k*x)*exp(-k*s)*(1 + tanh(s)/k)  # the mode's shape outside the resistive layer
  rho: 1
  p: 1
  a: [-b0*atan(sinh(y)), 0, b0*(logcosh(y) + seed)]
physics:
  resistivity: eta
grid:
  cells: [16, 144]
  lower: [0, -32]  # nearer open sides would speed the mode up
  upper: [8*pi, 32]  # one wavelength along x
  spacing: [uniform, {type: sinh, centre: 0, finest: 1/32}]
  boundary: [periodic, outflow]
scheme:
  reconstruction: weno5
time:
  end: 300
output:
  snapshot_every: 50
  history_every: 1
  integrals: {mode_energy: (by*sech(10*y))^2/2}  # at the sheet's centre, away from the seed's waves
