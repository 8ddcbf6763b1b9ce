# systemd and udev look in lib/, whatever the architecture's libdir is.
configure_file(
  input: 'bmsd.service.in',
  output: 'bmsd.service',
  configuration: {'bindir': get_option('prefix') / get_option('bindir')},
  install_dir: 'lib/systemd/system',
)
install_data('bmsd.sysusers', rename: 'bmsd.conf', install_dir: 'lib/sysusers.d')
install_data('60-bmsd.rules', install_dir: 'lib/udev/rules.d')
install_data('org.bmsd.Pack1.conf', install_dir: get_option('datadir') / 'dbus-1/system.d')
