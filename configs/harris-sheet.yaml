# A current sheet four cells wide at sigma = 5e4, heated by numerical resistivity.
problem:
  type: harris_sheet
  b0: 500
  width: 0.02
grid:
  cells: [500]
  lower: [-5]
  upper: [5]
  boundary: [outflow]
time:
  end: 5
output:
  snapshot_every: 1
  history_every: 0.1
