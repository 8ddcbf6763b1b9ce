scdoc = find_program('scdoc', native: true)

pages = [
  'bmsctl-cell.1',
  'bmsctl-gauge.1',
  'bmsctl.1',
  'bmsd-can.7',
  'bmsd-modbus.7',
  'bmsd-nut.7',
  'bmsd-rack.7',
  'bmsd-sunspec.7',
  'bmsd-uart.7',
  'bmsd.8',
  'bmsd.conf.5',
  'org.bmsd.Pack1.5',
]
pages += get_option('gateway') ? 'bms-gateway.8' : []
pages += get_option('simulator') ? 'bms-sim.1' : []

foreach page : pages
  custom_target(
    input: page + '.scd',
    output: page,
    command: scdoc,
    feed: true,
    capture: true,
    install: true,
    install_dir: get_option('mandir') / 'man' + page.split('.')[-1],
  )
endforeach
