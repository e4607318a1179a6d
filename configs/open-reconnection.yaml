# Steady reconnection at sigma = 2000, with inflow from the sides and absorbing ends.
problem:
  type: formula
  constants:
    b0: 100
    w: 0.025  # the sheet's half-width
    depth: (abs(x) - 0.8)/0.2  # into the absorbing ends
  rho: 1
  p: 1
  a: [-b0*w*atan(sinh(y/w)), 0, b0*w*(logcosh(y/w) + exp(-(x/0.2)^2 - (y/0.1)^2))]
grid:
  cells: [160, 80]
  lower: [-1, -0.5]
  upper: [1, 0.5]
  boundary: [outflow, fixed]
regions:
  # The ends relax to the first state, and so swallow the outflow.
  - where: depth > 0
    rate: 40*depth^2
    rho: 1
    p: 1
    b: [b0*tanh(y/w), 0, b0*sech(y/w)]
  # Taking heat from one spot keeps the x-point there, so that no plasmoid settles in the middle.
  - where: hypot(x, y) < 2*w
    rate: 10
    p: 1
time:
  end: 24
output:
  snapshot_every: 1
  history_every: 0.1
