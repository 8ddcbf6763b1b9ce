# systemd and udev look in lib/, whatever the architecture's libdir is.
paths = {'bindir': get_option('prefix') / get_option('bindir')}
foreach unit : ['bmsd.service', 'bmsd-safe-state.service']
  configure_file(input: unit + '.in', output: unit, configuration: paths, install_dir: 'lib/systemd/system')
endforeach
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
