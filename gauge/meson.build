# The shipped models, as C strings.
models = {}
foreach name : ['lfp', 'nca', 'nmc']
  json = import('fs').read(meson.project_source_root() / 'etc/models' / name + '.json')
  models += {name: json.replace('\\', '\\\\').replace('"', '\\"').replace('\n', '')}
endforeach
built_in = configure_file(input: 'model/built-in.c.in', output: 'built-in.c', configuration: models)

gauge = declare_dependency(
  link_with: static_library(
    'gauge',
    files(
      'ailing.c',
      'bq34z100.c',
      'estimator.c',
      'guess.c',
      'guesses.c',
      'kalman.c',
      'lifetime.c',
      'configured-model.c',
      'model/file.c',
      'model/model.c',
      'model/parameters.c',
      'outlook.c',
      'resistance.c',
      'second.c',
      'shown.c',
      'soc.c',
      'spread.c',
      'stored.c',
      'survey.c',
      'trust.c',
    ),
    built_in,
    c_args: strict,
    include_directories: root,
    dependencies: [lib, math],
  ),
  include_directories: root,
  dependencies: [lib, math],
)
