install_subdir('profiles', install_dir: get_option('datadir') / 'bmsd')
install_subdir('models', install_dir: get_option('datadir') / 'bmsd')
install_subdir('nut', install_dir: get_option('datadir') / 'bmsd')
