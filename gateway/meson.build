executable(
  'bms-gateway',
  files('discovery.c', 'http.c', 'main.c', 'metrics.c', 'mqtt.c', 'packs.c', 'routes.c'),
  c_args: [strict, '-DCHART_JS="@0@"'.format(get_option('chart_js'))],
  dependencies: [lib, dependency('libmicrohttpd', version: '>= 0.9.75'), dependency('libmosquitto')],
  install: true,
)
install_data(
  files('web/app.js', 'web/icon.svg', 'web/index.html', 'web/now.js', 'web/past.js', 'web/style.css', 'web/words.js'),
  install_dir: get_option('datadir') / 'bmsd/web',
)
install_data('alerts.yml', install_dir: get_option('datadir') / 'bmsd/prometheus')
