project(
  'bmsd',
  'c',
  version: '0.1.0',
  license: 'Apache-2.0',
  meson_version: '>= 1.0',
  default_options: ['c_std=c11', 'warning_level=2', 'buildtype=debugoptimized'],
)

cc = meson.get_compiler('c')
version = meson.project_version()
add_project_arguments(
  '-D_GNU_SOURCE',
  '-DBMSD_VERSION="@0@"'.format(version),
  '-DBMSD_VERSION_MAJOR=' + version.split('.')[0],
  '-DBMSD_VERSION_MINOR=' + version.split('.')[1],
  language: 'c',
)

# A symbol that is bound late would be looked up in the midst of a cycle.
add_project_link_arguments(cc.get_supported_link_arguments('-Wl,-z,now'), language: 'c')

# For the product's sources. './run' makes every warning an error.
strict = cc.get_supported_arguments(
  '-Wconversion',
  '-Wformat=2',
  '-Wimplicit-fallthrough',
  '-Wlogical-op',
  '-Wmissing-prototypes',
  '-Wshadow',
  '-Wstrict-prototypes',
  '-Wundef',
  '-Wvla',
  '-Wwrite-strings',
  '-fstack-protector-strong',
)

root = include_directories('.')
gpiod = dependency('libgpiod', version: '>= 1.6')
i2c = cc.find_library('i2c', has_headers: 'i2c/smbus.h')
inih = dependency('inih')
jansson = dependency('jansson', version: '>= 2.14')
math = cc.find_library('m', required: false)
modbus = dependency('libmodbus', include_type: 'system')
ncurses = dependency('ncursesw', include_type: 'system')
sqlite = dependency('sqlite3', version: '>= 3.38')
systemd = dependency('libsystemd', version: '>= 252')
threads = dependency('threads')
zlib = dependency('zlib')

# Each part depends only on those before it.
subdir('lib')
subdir('afe')
subdir('gauge')
subdir('daemon')
subdir('ctl')
if get_option('simulator')
  subdir('sim')
  subdir('bench/programs')
endif
if get_option('gateway')
  subdir('gateway')
endif

subdir('etc')
subdir('units')
if not get_option('fuzz')
  subdir('maps')
endif
subdir('man')
if get_option('tests') or get_option('fuzz')
  assert(get_option('simulator'), 'The tests need the simulator.')
endif
if get_option('tests')
  subdir('tests')
endif
if get_option('fuzz')
  subdir('tests/fuzz')
endif
