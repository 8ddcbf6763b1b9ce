# systemd and udev look in lib/, whatever the architecture's libdir is.
paths = {'bindir': get_option('prefix') / get_option('bindir')}

# Each unit is made twice: for a board's only or main pack, and as a template for its others.
kinds = {
  '': {
    'config': '/etc/bmsd/bmsd.conf',
    'folder': 'bmsd',
    'instance': '',
    'of_pack': '',
    'pack': '',
    'wants': 'bmsd-ship.path',
  },
  '@': {
    'config': '/etc/bmsd/packs/%i.conf',
    'folder': 'bmsd-%i',
    'instance': '@%i',
    'of_pack': ' (pack %i)',
    'pack': ' --pack %i',
    'wants': '',
  },
}
foreach unit : ['bmsd', 'bmsd-safe-state']
  foreach mark, words : kinds
    configure_file(
      input: unit + '.service.in',
      output: unit + mark + '.service',
      configuration: paths + words,
      install_dir: 'lib/systemd/system',
    )
  endforeach
endforeach
if get_option('gateway')
  configure_file(
    input: 'bms-gateway.service.in',
    output: 'bms-gateway.service',
    configuration: paths,
    install_dir: 'lib/systemd/system',
  )
endif
configure_file(
  input: 'bmsd.shutdown.in',
  output: 'bmsd.shutdown',
  configuration: paths,
  install_dir: 'lib/systemd/system-shutdown',
  install_mode: 'rwxr-xr-x',
)
install_data('bmsd-ship.path', 'bmsd-ship.service', install_dir: 'lib/systemd/system')
install_data('bmsd.sysusers', rename: 'bmsd.conf', install_dir: 'lib/sysusers.d')
install_data('60-bmsd.rules', install_dir: 'lib/udev/rules.d')
install_data('org.bmsd.Pack1.conf', install_dir: get_option('datadir') / 'dbus-1/system.d')
install_data('nut-driver', rename: 'bmsd', install_dir: 'lib/nut')
