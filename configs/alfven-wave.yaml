# A large-amplitude Alfvén wave at sigma = 545, for convergence studies.
# It moves half a wavelength to the left.
problem:
  type: alfven_wave
  b0: 50
  waves: [1, 0, 0]  # wavelengths along each axis; [1, 1, 1] runs along a cube's diagonal
grid:
  cells: [40]
  lower: [0]
  upper: [2]
  boundary: [periodic]
time:
  end: 2
scheme:
  cfl: 0.4  # the end time is then a whole number of steps
output:
  snapshot_every: 1
  history_every: 0.04
