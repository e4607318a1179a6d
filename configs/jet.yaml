# A light jet with a helical field at sigma = 10, which drives a cocoon into denser gas.
problem:
  type: formula
  constants:
    beam: (1 - tanh((r - 1)/0.1))/2  # the nozzle's radius is 1
    bz0: 1
    twist: 2*r/(1 + r^2)
  rho: 10
  p: 0.1
  b: [0, 0, bz0]
tracers:
  jet: 0
grid:
  coordinates: cylindrical
  cells: [128, 400]
  lower: [0, 0]
  upper: [16, 32]
  spacing: [{type: sinh, centre: 0, finest: 0.06}, uniform]
  boundary: [[axis, outflow], [conductor, outflow]]
regions:
  # The nozzle is in the ghost cells of the wall.
  - where: z < 0 && r < 1.3
    rho: 0.1*beam + 10*(1 - beam)
    p: 0.1
    u: [0, 0, 5*beam*min(t, 1)]
    b: [0, 5*twist*beam*min(t, 1), bz0]
    jet: beam
time:
  end: 35
output:
  snapshot_every: 5
  history_every: 0.5
