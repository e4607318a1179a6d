# The relativistic rotor: a disc whose rim moves at 0.995 c winds up the field.
problem:
  type: rotor
  b0: 1
  rim_speed: 0.995
grid:
  cells: [400, 400]
  lower: [-0.5, -0.5]
  upper: [0.5, 0.5]
  boundary: [outflow, outflow]
time:
  end: 0.4
physics:
  gamma: 5/3
output:
  snapshot_every: 0.1
  history_every: 0.008
