install_subdir('profiles', install_dir: get_option('datadir') / 'bmsd')
