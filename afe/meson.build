afe = declare_dependency(
  link_with: static_library(
    'afe',
    files(
      'afe.c',
      'bq769x0/bus.c',
      'bq769x0/check.c',
      'bq769x0/convert.c',
      'bq769x0/fets.c',
      'bq769x0/sample.c',
      'bq769x0/setup.c',
      'bq769x0/trips.c',
      'coulomb.c',
      'thermistor.c',
    ),
    c_args: strict,
    include_directories: root,
    dependencies: [lib, math],
  ),
  include_directories: root,
  dependencies: [lib, math],
)
