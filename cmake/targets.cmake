if(APPLE)
  set(TRIPTYCH_ORIGIN @loader_path)
else()
  set(TRIPTYCH_ORIGIN $ORIGIN)
endif()

# In a parent project, the target is built only if something links it, or it is to be installed.
function(triptych_build_on_demand target)
  if(NOT PROJECT_IS_TOP_LEVEL AND NOT TRIPTYCH_INSTALL)
    set_target_properties(${target} PROPERTIES EXCLUDE_FROM_ALL ON)
  endif()
endfunction()

# With no build type, and no level among the flags, the target is optimised as for a release.
function(triptych_optimise_by_default target)
  get_directory_property(options COMPILE_OPTIONS)
  if(NOT " ${CMAKE_CXX_FLAGS};${options}" MATCHES "[ ;:][-/]O")
    separate_arguments(release NATIVE_COMMAND "${CMAKE_CXX_FLAGS_RELEASE}")
    target_compile_options(${target} PRIVATE "$<$<CONFIG:>:${release}>")
  endif()
endfunction()

# Defines the library triptych::<name> from the sources that follow.
function(triptych_add_library name)
  set(target triptych_${name})
  add_library(${target} ${ARGN})
  add_library(triptych::${name} ALIAS ${target})
  triptych_build_on_demand(${target})
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_include_directories(${target}
    PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
           $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
    PRIVATE ${PROJECT_SOURCE_DIR})
  set_target_properties(${target} PROPERTIES
    EXPORT_NAME ${name}
    VERSION ${PROJECT_VERSION}
    # Releases keep source compatibility, but options grow, so each minor version has its own ABI.
    SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR}
    CXX_VISIBILITY_PRESET hidden
    VISIBILITY_INLINES_HIDDEN ON
    POSITION_INDEPENDENT_CODE ON
    DEFINE_SYMBOL TRIPTYCH_BUILDING
    INSTALL_RPATH ${TRIPTYCH_ORIGIN})
  if(NOT BUILD_SHARED_LIBS)
    target_compile_definitions(${target} PUBLIC TRIPTYCH_STATIC)
  endif()
  target_compile_options(${target} PUBLIC ${TRIPTYCH_LIBRARY_FLAGS} PRIVATE $<$<BOOL:${MSVC}>:/utf-8>)
  target_link_options(${target} PUBLIC ${TRIPTYCH_LIBRARY_FLAGS})
  if(NOT PROJECT_IS_TOP_LEVEL)
    # The parent's warning flags apply to neither our sources nor our headers.
    target_compile_options(${target} PRIVATE -w)
    set_target_properties(${target} PROPERTIES
      INTERFACE_SYSTEM_INCLUDE_DIRECTORIES $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
  endif()
endfunction()

# Adds the sources for this system. Linux gets POSIX and LINUX; others like it, POSIX and PLAIN_POSIX.
function(triptych_add_system_sources target)
  cmake_parse_arguments(for "" "" "WINDOWS;POSIX;LINUX;PLAIN_POSIX" ${ARGN})
  if(WIN32)
    set(sources ${for_WINDOWS})
    # The macros of <windows.h> must not reach other files.
    set_source_files_properties(${sources} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  elseif(CMAKE_SYSTEM_NAME STREQUAL Linux AND NOT TRIPTYCH_PLAIN_POSIX)
    set(sources ${for_POSIX} ${for_LINUX})
  else()
    set(sources ${for_POSIX} ${for_PLAIN_POSIX})
  endif()
  target_sources(${target} PRIVATE ${sources})
endfunction()

# Links triptych::<name> to these of Windows's own libraries, and remembers them for pkg-config.
function(triptych_link_windows name)
  target_link_libraries(triptych_${name} PRIVATE ${ARGN})
  set_property(TARGET triptych_${name} APPEND PROPERTY TRIPTYCH_SYSTEM_LIBRARIES ${ARGN})
endfunction()

# Links triptych::<name> to these modules, and remembers them for the installed package.
function(triptych_link_modules name)
  foreach(module ${ARGN})
    triptych_find_module(${module})
    if(NOT TARGET triptych_module::${module})
      message(FATAL_ERROR "Triptych needs the development files of ${module}")
    endif()
    target_link_libraries(triptych_${name} PRIVATE triptych_module::${module})
    set_property(TARGET triptych_${name} APPEND PROPERTY TRIPTYCH_MODULES ${module})
  endforeach()
endfunction()

# Sets TRIPTYCH_HAS_<feature> from its option and from whether its libraries were found.
function(triptych_decide feature found packages)
  set(TRIPTYCH_${feature}_PACKAGE "${packages}" PARENT_SCOPE)
  set(wanted ${TRIPTYCH_WITH_${feature}})
  if(wanted AND NOT wanted STREQUAL AUTO AND NOT found)
    message(FATAL_ERROR "TRIPTYCH_WITH_${feature} is on, but needs ${packages}")
  endif()
  if(wanted AND found)
    set(TRIPTYCH_HAS_${feature} ON PARENT_SCOPE)
  else()
    set(TRIPTYCH_HAS_${feature} OFF PARENT_SCOPE)
    message(STATUS "Triptych: building without ${feature} (${packages})")
  endif()
endfunction()
