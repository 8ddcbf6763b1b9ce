foreach name : ['chain', 'config', 'gauge-files', 'latches', 'log', 'member', 'model', 'modbus', 'recording', 'scenario', 'uart', 'words']
  executable(
    'fuzz-' + name,
    ['fuzz-' + name + '.c', 'support.c'],
    c_args: '-DSOURCE_ROOT="@0@"'.format(meson.project_source_root()),
    link_args: '-fsanitize=fuzzer',
    dependencies: [ctl, sim],
  )
endforeach
