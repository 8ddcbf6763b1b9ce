executable(
  'bmsctl',
  files(
    'cells.c',
    'clear.c',
    'client.c',
    'faults.c',
    'main.c',
    'path.c',
    'print.c',
    'reload.c',
    'ship.c',
    'status.c',
  ),
  c_args: strict,
  dependencies: [lib],
  install: true,
)
