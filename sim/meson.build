# The emulators link nothing of the drivers', so that no mistake can cancel out.
chips = declare_dependency(
  link_with: static_library(
    'chips',
    files(
      'chips/bq34z100-bus.c',
      'chips/bq34z100-commands.c',
      'chips/bq34z100-control.c',
      'chips/bq34z100-flags.c',
      'chips/bq34z100.c',
      'chips/bq769x0-bus.c',
      'chips/bq769x0-measure.c',
      'chips/bq769x0-protect.c',
      'chips/bq769x0-registers.c',
      'chips/bq769x0-witness.c',
      'chips/bq769x0.c',
      'chips/cp2112.c',
      'chips/thermistor.c',
    ),
    c_args: strict,
    include_directories: root,
    dependencies: [math],
  ),
  include_directories: root,
  dependencies: [math],
)

sim = declare_dependency(
  link_with: static_library(
    'sim',
    files(
      'demo/cable.c',
      'demo/demo.c',
      'demo/files.c',
      'demo/guide.c',
      'installed.c',
      'live/bridge.c',
      'live/kernel.c',
      'live/link-server.c',
      'live/live.c',
      'live/remote.c',
      'scenario/actions.c',
      'scenario/expect.c',
      'scenario/monitor.c',
      'scenario/rig.c',
      'scenario/rules.c',
      'scenario/scenario.c',
      'scenario/virtual-hal.c',
      'world/bus.c',
      'world/cell.c',
      'world/knobs.c',
      'world/pack.c',
      'world/truth.c',
      'world/world.c',
    ),
    c_args: strict,
    include_directories: root,
    dependencies: [chips, daemon],
  ),
  include_directories: root,
  dependencies: [chips, daemon],
)

executable('bms-sim', 'main.c', c_args: strict, dependencies: sim, install: true)
