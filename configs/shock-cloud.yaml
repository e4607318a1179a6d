# A cloud with a tracer runs into a shock at a Lorentz factor of 10.
problem:
  type: formula
  constants:
    shocked: x < 0.6
    inside: hypot(x - 0.8, y) < 0.15
  rho: if(shocked, 39.7, if(inside, 10, 1))
  p: if(shocked, 131.02, 1e-3)
  v: [if(shocked, 0, -sqrt(0.99)), 0, 0]
  b: [0, 0, if(shocked, 1.985, 0.5)]
physics:
  eos: taub
tracers:
  cloud: inside
grid:
  cells: [200, 100]
  lower: [0, 0]
  upper: [1, 0.5]
  boundary: [[outflow, fixed], [reflect, outflow]]
time:
  end: 1
output:
  snapshot_every: 0.2
  history_every: 0.02
