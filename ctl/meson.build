# Apart, for the tests.
cell_logs = declare_dependency(
  link_with: static_library(
    'cell-logs',
    files(
      'cell/csv.c',
      'cell/evidence.c',
      'cell/fitting.c',
      'cell/log.c',
      'cell/rows.c',
      'cell/squares.c',
    ),
    c_args: strict,
    include_directories: root,
    dependencies: [gauge],
  ),
  include_directories: root,
  dependencies: [gauge],
)

executable(
  'bmsctl',
  files(
    'cell/fit.c',
    'cell/replay.c',
    'cell/verbs.c',
    'cells.c',
    'clear.c',
    'client.c',
    'doctor/access.c',
    'doctor/devices.c',
    'doctor/doctor.c',
    'doctor/lines.c',
    'faults.c',
    'main.c',
    'past.c',
    'path.c',
    'print.c',
    'recording.c',
    'reload.c',
    'ship.c',
    'status.c',
    'table.c',
  ),
  c_args: strict,
  dependencies: [afe, cell_logs],
  install: true,
)
