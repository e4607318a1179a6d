# A twisted flux tube at sigma = 2000 kinks between two conducting plates.
problem:
  type: formula
  constants:
    b0: 100
    twist: 2.2
    s: max(1 - x^2 - y^2, 0)
    # This force-free tube carries no net current, and lies in a uniform field.
    turning: b0*twist*s^3
    along: b0*sqrt(1 - twist^2*((1 - s^7)/7 + (1 - s)*s^6))
    kick: 0.05*s^2*cos(pi*z/12)
  rho: 1
  p: 1
  v: [kick*cos(1.2*z), kick*sin(1.2*z), 0]
  b: [-y*turning, x*turning, along]
grid:
  cells: [96, 96, 64]
  lower: [-1.6, -1.6, -6]
  upper: [1.6, 1.6, 6]
  boundary: [reflect, reflect, conductor]
scheme:
  reconstruction: weno5
time:
  end: 16
output:
  snapshot_every: 2
  history_every: 0.1
