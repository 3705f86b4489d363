# Compiles through ccache where it is installed, unless a launcher has been chosen. No path of the
# checkout reaches what ccache hashes, so one clone reuses what another has compiled.
if(NOT PROJECT_IS_TOP_LEVEL OR MSVC OR DEFINED CMAKE_CXX_COMPILER_LAUNCHER)
  return()
endif()
find_program(TRIPTYCH_CCACHE ccache)
if(NOT TRIPTYCH_CCACHE)
  return()
endif()

set(settings CCACHE_BASEDIR=${PROJECT_SOURCE_DIR})
if(TRIPTYCH_SANITIZE)
  # A report may then name another clone's folder. That would mislead a debugger, so other builds with
  # debugging information are not shared.
  list(APPEND settings CCACHE_NOHASHDIR=1)
endif()
set(CMAKE_CXX_COMPILER_LAUNCHER ${CMAKE_COMMAND} -E env ${settings} ${TRIPTYCH_CCACHE})
add_compile_options(-fmacro-prefix-map=${PROJECT_SOURCE_DIR}/=)
