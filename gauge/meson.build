gauge = declare_dependency(
  link_with: static_library(
    'gauge',
    files(
      'bq34z100.c',
      'lifetime.c',
      'soc.c',
    ),
    c_args: strict,
    include_directories: root,
    dependencies: [lib],
  ),
  include_directories: root,
  dependencies: [lib],
)
