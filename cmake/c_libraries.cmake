# The libraries that have a C interface. They are always shared, and their sonames never change.
# Neither needs a C++ compiler, or the C++ libraries' package, where it is used.

# Defines triptych::<name> from the sources that follow.
function(triptych_add_c_library name)
  set(target triptych_${name})
  add_library(${target} SHARED ${ARGN})
  add_library(triptych::${name} ALIAS ${target})
  triptych_build_on_demand(${target})
  target_include_directories(${target} PUBLIC ${PROJECT_SOURCE_DIR}/include PRIVATE ${PROJECT_SOURCE_DIR})
  string(TOUPPER ${name} upper)
  set_target_properties(${target} PROPERTIES
    VERSION 1.${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR}
    SOVERSION 1
    C_VISIBILITY_PRESET hidden
    CXX_VISIBILITY_PRESET hidden
    DEFINE_SYMBOL TRIPTYCH_BUILDING_${upper}
    INSTALL_RPATH ${TRIPTYCH_ORIGIN})
  if(NOT PROJECT_IS_TOP_LEVEL)
    target_compile_options(${target} PRIVATE -w)
    set_target_properties(${target} PROPERTIES INTERFACE_SYSTEM_INCLUDE_DIRECTORIES ${PROJECT_SOURCE_DIR}/include)
  endif()

  # Hidden visibility alone still exports what the standard library's templates become.
  if(APPLE)
    target_link_options(${target} PRIVATE "LINKER:-exported_symbol,_triptych_*")
  elseif(NOT WIN32)
    set(script ${CMAKE_CURRENT_BINARY_DIR}/exports.map)
    file(GENERATE OUTPUT ${script} CONTENT "{ global: triptych_*; local: *; };\n")
    target_link_options(${target} PRIVATE LINKER:--version-script=${script})
  endif()
endfunction()

# Installs it in the components <name>_runtime and <name>_development, with its header, and a CMake
# package and a pkg-config file that are both called triptych-<name>. `requires` is a pkg-config name.
function(triptych_install_c_library name header description requires)
  set(development COMPONENT ${name}_development)
  install(TARGETS triptych_${name}
          RUNTIME COMPONENT ${name}_runtime
          LIBRARY COMPONENT ${name}_runtime NAMELINK_COMPONENT ${name}_development
          ARCHIVE ${development})
  install(FILES ${PROJECT_SOURCE_DIR}/include/triptych/${header}
          DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/triptych ${development})

  set(pc_name triptych-${name})
  set(own_libs -ltriptych_${name})
  foreach(unused module_list extra_flags extra_libs)
    set(${unused} "")
  endforeach()
  configure_file(${CMAKE_CURRENT_FUNCTION_LIST_DIR}/triptych.pc.in ${pc_name}.pc @ONLY)
  install(FILES ${PROJECT_BINARY_DIR}/${pc_name}.pc
          DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig ${development})

  configure_file(${CMAKE_CURRENT_FUNCTION_LIST_DIR}/c-library-config.cmake.in ${pc_name}-config.cmake @ONLY)
  write_basic_package_version_file(${pc_name}-config-version.cmake COMPATIBILITY AnyNewerVersion)
  install(FILES ${PROJECT_BINARY_DIR}/${pc_name}-config.cmake ${PROJECT_BINARY_DIR}/${pc_name}-config-version.cmake
          DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/${pc_name} ${development})
endfunction()
