# All but main(): bms-sim runs the same cycle, and the tests the rest.
daemon = declare_dependency(
  link_with: static_library(
    'daemon',
    files(
      'can/pylontech.c',
      'can/sender.c',
      'control/board.c',
      'control/cycle.c',
      'control/mailbox.c',
      'control/switches.c',
      'control/terminal.c',
      'control/thread.c',
      'dbus/methods.c',
      'dbus/server.c',
      'log.c',
      'modbus/answer.c',
      'modbus/framer.c',
      'modbus/map.c',
      'modbus/rtu.c',
      'publish/compose.c',
      'publish/words.c',
      'reload.c',
      'serve.c',
      'shipping.c',
      'uart/frames.c',
      'uart/manual.c',
      'uart/port.c',
      'uart/tighten.c',
    ),
    c_args: strict,
    include_directories: root,
    dependencies: [afe, gauge, modbus, threads],
  ),
  include_directories: root,
  dependencies: [afe, gauge, modbus, threads],
)

executable('bmsd', 'main.c', c_args: strict, dependencies: daemon, install: true)
