# The baselines and the loads of './run bench', which builds them.
programs = []
foreach name : ['ask-modbus', 'bare-modbus', 'flood-bus', 'flood-modbus', 'minimal']
  programs += executable(name, name + '.c', c_args: strict, dependencies: [afe, modbus], build_by_default: false)
endforeach
programs += shared_module('stalled-disk', 'stalled-disk.c', c_args: strict, name_prefix: '', build_by_default: false)
alias_target('bench-programs', programs)
