include(CMakePackageConfigHelpers)

set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME development)
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/triptych)
file(RELATIVE_PATH pc_to_includes ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig
     ${CMAKE_INSTALL_FULL_INCLUDEDIR})

# Installs triptych::<name> with an export and a pkg-config file of its own, so that a program needs
# the dependencies of only the libraries that it uses. `requires` names our other .pc files.
function(triptych_install_library name pc_name description requires)
  set(target triptych_${name})
  set(runtime runtime)
  if(name MATCHES "^qt")
    set(runtime qt_runtime)
  endif()
  install(TARGETS ${target} EXPORT ${target} RUNTIME COMPONENT ${runtime}
          LIBRARY COMPONENT ${runtime} NAMELINK_COMPONENT development)
  install(EXPORT ${target} NAMESPACE triptych:: FILE triptych-${name}-targets.cmake
          DESTINATION ${package_dir})

  get_property(modules TARGET ${target} PROPERTY TRIPTYCH_MODULES)
  get_target_property(type ${target} TYPE)
  get_property(system_libraries TARGET ${target} PROPERTY TRIPTYCH_SYSTEM_LIBRARIES)
  set(extra_libs "-pthread ${TRIPTYCH_LIBRARY_FLAGS}")
  foreach(library ${CMAKE_DL_LIBS} ${system_libraries})
    string(APPEND extra_libs " -l${library}")
  endforeach()
  set(extra_flags "${TRIPTYCH_LIBRARY_FLAGS}")
  if(NOT BUILD_SHARED_LIBS)
    string(APPEND extra_flags " -DTRIPTYCH_STATIC")
  endif()
  if(type STREQUAL SHARED_LIBRARY)
    set(modules "")
  elseif(name STREQUAL codecs AND TRIPTYCH_HAS_GIF)
    string(APPEND extra_libs " -lgif")
    set(codecs_need_gif ON PARENT_SCOPE)
  endif()
  set(${name}_modules "${modules}" PARENT_SCOPE)

  list(JOIN modules " " module_list)
  string(REPLACE "-" "_" library ${pc_name})
  set(own_libs "-l${library}")
  if(type STREQUAL INTERFACE_LIBRARY)
    set(own_libs "")
  endif()
  configure_file(${CMAKE_CURRENT_FUNCTION_LIST_DIR}/triptych.pc.in ${pc_name}.pc @ONLY)
  install(FILES ${PROJECT_BINARY_DIR}/${pc_name}.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
endfunction()

set(codecs_need_gif OFF)
triptych_install_library(cache triptych-cache "Triptych's memory and disk caches" "")
if(NOT TRIPTYCH_CACHE_ONLY)
  triptych_install_library(codecs triptych-codecs "Triptych's image codecs" "")
  triptych_install_library(triptych triptych "${PROJECT_DESCRIPTION}"
                           "triptych-cache triptych-codecs")
endif()
if(TARGET triptych_qt)
  triptych_install_library(qt_gui triptych-qt-gui "Triptych's Qt types" "triptych Qt6Gui Qt6Network")
  set(qt_pc_names "")
  foreach(module Widgets Quick)
    string(TOLOWER ${module} part)
    if(TARGET triptych_qt_${part})
      triptych_install_library(qt_${part} triptych-qt-${part} "Triptych for Qt ${module}"
                               "triptych-qt-gui Qt6${module}")
      list(APPEND qt_parts qt_${part})
      string(APPEND qt_pc_names "triptych-qt-${part} ")
    endif()
  endforeach()
  triptych_install_library(qt triptych-qt "Triptych's Qt adapter" "${qt_pc_names}")
endif()
if(TARGET triptych_qml)
  set(qml_dir ${CMAKE_INSTALL_LIBDIR}/qt6/qml/Triptych)
  install(TARGETS triptych_qml DESTINATION ${qml_dir} COMPONENT qt_runtime)
  # A static build is packaged with no runtime, and its tools still need these.
  set(component development)
  if(BUILD_SHARED_LIBS)
    set(component qt_runtime)
  endif()
  install(FILES ${PROJECT_BINARY_DIR}/qml/Triptych/qmldir
                ${PROJECT_BINARY_DIR}/qml/Triptych/triptych.qmltypes
          DESTINATION ${qml_dir} COMPONENT ${component})
endif()

if(TARGET triptych_c)
  triptych_install_c_library(c c.h "Triptych's C API" "")
endif()
if(TARGET triptych_gtk4)
  triptych_install_c_library(gtk4 gtk.h "Triptych for GTK 4" gtk4)
endif()
if(TARGET triptych_gtk4_introspection)
  set(stem ${PROJECT_BINARY_DIR}/loader/gtk/TriptychGtk-1.0)
  install(FILES ${stem}.typelib DESTINATION ${CMAKE_INSTALL_LIBDIR}/girepository-1.0 COMPONENT gtk4_runtime)
  install(FILES ${stem}.gir DESTINATION ${CMAKE_INSTALL_DATADIR}/gir-1.0 COMPONENT gtk4_development)
endif()

install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/triptych TYPE INCLUDE PATTERN c.h EXCLUDE PATTERN gtk.h EXCLUDE)
configure_file(${CMAKE_CURRENT_LIST_DIR}/triptych-config.cmake.in triptych-config.cmake @ONLY)
write_basic_package_version_file(triptych-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/triptych-config.cmake
              ${PROJECT_BINARY_DIR}/triptych-config-version.cmake DESTINATION ${package_dir})
install(FILES ${CMAKE_CURRENT_LIST_DIR}/modules.cmake DESTINATION ${package_dir})

if(TARGET triptych_cli)
  set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME command)
  set(shell ${PROJECT_SOURCE_DIR}/demo/shell)
  install(TARGETS triptych_cli)
  install(FILES ${shell}/triptych.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  install(FILES ${shell}/triptych.bash RENAME triptych
          DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
  install(FILES ${shell}/triptych.zsh RENAME _triptych
          DESTINATION ${CMAKE_INSTALL_DATADIR}/zsh/vendor-completions)
endif()

if(PROJECT_IS_TOP_LEVEL)
  include(${CMAKE_CURRENT_LIST_DIR}/debian_package.cmake)
else()
  install(FILES ${PROJECT_SOURCE_DIR}/LICENSE DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/triptych
          RENAME copyright)
endif()
