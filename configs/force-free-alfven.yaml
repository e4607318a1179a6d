# An exact Alfvén wave of force-free electrodynamics.
problem:
  type: force_free_wave
  family: alfven
  speed: -0.5
grid:
  cells: [80]
  lower: [0]
  upper: [1]
  boundary: [periodic]
time:
  end: 1
scheme:
  mode: force_free
output:
  snapshot_every: 0.5
  history_every: 0.02
