# Written from the tables that bmsd serves by, so by a program that runs where the build does.
writer = executable(
  'write-map',
  'csv.c',
  'dbc.c',
  'main.c',
  'meaning.c',
  '../daemon/can/native.c',
  '../daemon/modbus/map.c',
  '../daemon/modbus/sunspec/points.c',
  '../lib/core/faults.c',
  '../lib/status/values.c',
  c_args: strict,
  include_directories: root,
  native: true,
  override_options: ['b_sanitize=none'],
)

foreach name : ['bmsd-modbus.csv', 'bmsd-sunspec.csv', 'bmsd.dbc']
  custom_target(
    output: name,
    command: [writer, name],
    capture: true,
    install: true,
    install_dir: get_option('datadir') / 'bmsd/maps',
  )
endforeach
