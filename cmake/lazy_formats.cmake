# Sets <result> to the path by which a program would load the shared library <file>: its folder and
# its soname. Empty if it has none.
function(triptych_loadable_path result file)
  execute_process(COMMAND ${CMAKE_OBJDUMP} -p ${file} OUTPUT_VARIABLE headers ERROR_QUIET)
  cmake_path(GET file PARENT_PATH folder)
  if(headers MATCHES "SONAME +([^\n]+)")
    set(${result} ${folder}/${CMAKE_MATCH_1} PARENT_SCOPE)
  else()
    set(${result} "" PARENT_SCOPE)
  endif()
endfunction()

# Adds a format to triptych::codecs, if it is on, with a library that is loaded on first use. One that
# cannot be, such as a static library, a DLL or one that pkg-config did not find, is linked. Of several
# <modules>, the first loads the others.
function(triptych_add_lazy_format feature modules)
  if(NOT TRIPTYCH_HAS_${feature})
    return()
  endif()
  target_sources(triptych_codecs PRIVATE ${ARGN})
  list(GET modules 0 module)
  set(path "")
  if(NOT TRIPTYCH_LINK_CODECS AND TARGET PkgConfig::triptych_${module})
    get_target_property(files PkgConfig::triptych_${module} INTERFACE_LINK_LIBRARIES)
    list(GET files 0 file)
    triptych_loadable_path(path ${file})
  endif()
  if(path)
    target_include_directories(triptych_codecs SYSTEM PRIVATE ${triptych_${module}_INCLUDE_DIRS})
    set_property(TARGET triptych_codecs APPEND PROPERTY TRIPTYCH_LOADED_FEATURES ${feature})
    set_property(TARGET triptych_codecs APPEND PROPERTY TRIPTYCH_LOADED_FILES ${path})
  else()
    triptych_link_modules(codecs ${modules})
  endif()
  target_compile_definitions(triptych_codecs PRIVATE
    TRIPTYCH_HAS_${feature} TRIPTYCH_${feature}_LIBRARY="${path}")
endfunction()
