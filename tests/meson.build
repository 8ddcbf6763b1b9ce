cmocka = dependency('cmocka')
test_args = ['-Wno-unused-parameter', '-DSOURCE_ROOT="@0@"'.format(meson.project_source_root())]

# ThreadSanitizer has nothing to say of the programs with one thread.
threads_only = get_option('b_sanitize') == 'thread'

# The emulators by themselves, with nothing of the drivers linked in.
foreach name : threads_only ? [] : [
  'bq34z100',
  'bq34z100-flash',
  'bq34z100-learn',
  'bq34z100-measure',
  'bq34z100-rom',
  'bq76200',
  'bq769x0',
  'bq769x0-measure',
  'bq769x0-protect',
  'bq79606a',
  'bq79606a-measure',
  'bq79606a-protect',
  'lmt01',
]
  program = executable('emulated-' + name, 'chips/test-' + name + '.c', dependencies: [chips, cmocka])
  test('emulated-' + name, program, timeout: 300)
endforeach

support = static_library(
  'support',
  files('unit/gauge-bench.c', 'unit/support.c'),
  c_args: test_args,
  dependencies: [sim, ctl, cmocka],
)
suites = {'gauge-learning': 'long', 'gauge-resume': 'long', 'wear': 'long', 'world-gauge': 'long'}
stand_ins = {
  'can-sender': '-Wl,--wrap=can_open,--wrap=can_send,--wrap=can_listen,--wrap=clock_gettime',
  'line-search': '-Wl,--wrap=glob64,--wrap=globfree64,--wrap=kernel_line_find,--wrap=kernel_line_request',
}

foreach name : threads_only ? ['mailbox'] : [
  'archive',
  'bank',
  'bq34z100',
  'bq769x0-bench',
  'bq769x0-driver',
  'bq769x0-traps',
  'bq769x0-vectors',
  'bq79606a-driver',
  'bq79606a-vectors',
  'can-sender',
  'contactors',
  'core',
  'examine',
  'gauge-learning',
  'gauge-resume',
  'gauge-values',
  'gauge-verbs',
  'inverter',
  'latches',
  'line-search',
  'mailbox',
  'manuals',
  'modbus',
  'monitor',
  'native-can',
  'recorder',
  'replace',
  'rtu-framer',
  'sensor-files',
  'soc',
  'sunspec',
  'switching-walk',
  'throttle',
  'uart',
  'wear',
  'world-gauge',
]
  program = executable(
    name,
    'unit/test-' + name + '.c',
    c_args: test_args,
    link_args: stand_ins.get(name, []),
    link_with: support,
    dependencies: [sim, ctl, cmocka],
  )
  test(name, program, suite: suites.get(name, []), priority: suites.has_key(name).to_int(), timeout: 900)
endforeach
