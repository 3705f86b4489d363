# docs/building.md lists the packages. None that a GTK program needs has anything of Qt's, nor the reverse.
set(CPACK_GENERATOR DEB)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_PACKAGE_CONTACT "The Triptych authors")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS_PRIVATE_DIRS
    ${PROJECT_BINARY_DIR}/src ${PROJECT_BINARY_DIR}/codecs ${PROJECT_BINARY_DIR}/loader
    ${PROJECT_BINARY_DIR}/loader/c)

set(CPACK_DEBIAN_COMMAND_PACKAGE_NAME triptych)
set(CPACK_DEBIAN_COMMAND_PACKAGE_SECTION graphics)
set(CPACK_DEBIAN_COMMAND_DESCRIPTION "A command that fetches lists of images, and makes thumbnails.")
set(CPACK_DEBIAN_COMMAND_PACKAGE_SUGGESTS libtriptych-dev)
set(CPACK_DEBIAN_DEVELOPMENT_PACKAGE_NAME libtriptych-dev)
set(CPACK_DEBIAN_DEVELOPMENT_PACKAGE_SECTION libdevel)
set(CPACK_DEBIAN_DEVELOPMENT_DESCRIPTION "What C++20 programs need in order to be built with it.")
# One package used to hold everything.
set(CPACK_DEBIAN_DEVELOPMENT_PACKAGE_BREAKS "triptych (<< 0.2)")
set(CPACK_DEBIAN_DEVELOPMENT_PACKAGE_REPLACES "triptych (<< 0.2)")

set(CPACK_COMPONENTS_ALL "")
function(triptych_add_package component)
  string(TOUPPER ${component} key)
  install(FILES ${PROJECT_SOURCE_DIR}/LICENSE RENAME copyright COMPONENT ${component}
          DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/${CPACK_DEBIAN_${key}_PACKAGE_NAME})
  set(CPACK_COMPONENTS_ALL ${CPACK_COMPONENTS_ALL} ${component} PARENT_SCOPE)
endfunction()
# triptych_add_library_package(<component> <name> <section> <description> [<dependency>...])
# Sets <component>_package to a dependency on it.
macro(triptych_add_library_package component name section description)
  string(TOUPPER ${component} key)
  set(CPACK_DEBIAN_${key}_PACKAGE_NAME ${name})
  set(CPACK_DEBIAN_${key}_PACKAGE_SECTION ${section})
  set(CPACK_DEBIAN_${key}_DESCRIPTION "${description}")
  string(REPLACE ";" ", " CPACK_DEBIAN_${key}_PACKAGE_DEPENDS "${ARGN}")
  set(${component}_package "${name} (= ${PROJECT_VERSION})")
  triptych_add_package(${component})
endmacro()

triptych_add_package(development)
if(TARGET triptych_cli)
  triptych_add_package(command)
endif()

# dpkg-shlibdeps cannot see the libraries that are loaded on first use.
if(TARGET triptych_codecs)
  get_property(loaded_features TARGET triptych_codecs PROPERTY TRIPTYCH_LOADED_FEATURES)
  get_property(loaded_files TARGET triptych_codecs PROPERTY TRIPTYCH_LOADED_FILES)
  foreach(file ${loaded_files})
    execute_process(COMMAND dpkg-query -S ${file} OUTPUT_VARIABLE owner ERROR_QUIET)
    if(owner MATCHES "^([^:]+):")
      list(APPEND recommended ${CMAKE_MATCH_1})
    endif()
  endforeach()
  list(JOIN recommended ", " CPACK_DEBIAN_PACKAGE_RECOMMENDS)
endif()

if(BUILD_SHARED_LIBS)
  set(soname ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
  triptych_add_library_package(runtime libtriptych${soname} libs "The shared libraries.")
  if(TARGET triptych_qt)
    triptych_add_library_package(qt_runtime libtriptych-qt${soname} libs "The Qt adapter." ${runtime_package})
  endif()
  set(needed ${runtime_package} ${qt_runtime_package})
  set(CPACK_DEBIAN_COMMAND_PACKAGE_DEPENDS ${runtime_package})
else()
  # Programs link a static library's dependencies themselves.
  set(needed pkgconf libssl-dev libxxhash-dev libspdlog-dev)
  if(NOT TRIPTYCH_CACHE_ONLY)
    list(APPEND needed "libcurl4-openssl-dev | libcurl-dev" libidn2-dev zlib1g-dev libjpeg-dev
         libpng-dev liblcms2-dev libhwy-dev)
  endif()
  foreach(feature WEBP GIF AVIF HEIC JXL TIFF SVG FFMPEG BROTLI ZSTD ISAL)
    if(TRIPTYCH_HAS_${feature} AND NOT feature IN_LIST loaded_features)
      list(APPEND needed ${TRIPTYCH_${feature}_PACKAGE})
    endif()
  endforeach()
endif()
list(JOIN needed ", " CPACK_DEBIAN_DEVELOPMENT_PACKAGE_DEPENDS)

if(TARGET triptych_c)
  triptych_add_library_package(c_runtime libtriptych-c1 libs "The C API." ${runtime_package})
  triptych_add_library_package(c_development libtriptych-c-dev libdevel
    "What C programs need in order to be built with it." ${c_runtime_package})
endif()
if(TARGET triptych_gtk4)
  triptych_add_library_package(gtk4_runtime libtriptych-gtk4-1 libs
    "Views for GTK 4, with their introspection data." ${c_runtime_package} gir1.2-gtk-4.0)
  triptych_add_library_package(gtk4_development libtriptych-gtk4-dev libdevel
    "What GTK 4 programs need in order to be built with it." ${gtk4_runtime_package} libgtk-4-dev)
endif()

include(CPack)
