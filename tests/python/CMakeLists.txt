# Debian's own Python is the one that has PyGObject.
find_program(TRIPTYCH_PYTHON python3 HINTS /usr/bin)
find_program(TRIPTYCH_XVFB Xvfb)
if(NOT TARGET triptych::c OR NOT TRIPTYCH_PYTHON OR CMAKE_CROSSCOMPILING OR APPLE)
  return()
endif()

set(environment PYTHONDONTWRITEBYTECODE=1 TRIPTYCH_C_LIBRARY=$<TARGET_FILE:triptych_c>)
if(TARGET triptych::gtk4)
  list(APPEND environment TRIPTYCH_GTK_LIBRARY=$<TARGET_FILE:triptych_gtk4>
       LD_LIBRARY_PATH=$<TARGET_FILE_DIR:triptych_gtk4> GI_TYPELIB_PATH=$<TARGET_FILE_DIR:triptych_gtk4>)
endif()
if(TRIPTYCH_SANITIZE MATCHES address AND CMAKE_CXX_COMPILER_ID STREQUAL Clang)
  # Python and GTK keep much of their memory to the end, so leaks cannot be told apart.
  execute_process(COMMAND ${CMAKE_CXX_COMPILER} -print-file-name=libclang_rt.asan-${CMAKE_SYSTEM_PROCESSOR}.so
                  OUTPUT_VARIABLE runtime OUTPUT_STRIP_TRAILING_WHITESPACE)
  list(APPEND environment LD_PRELOAD=${runtime} ASAN_OPTIONS=detect_leaks=0 G_SLICE=always-malloc)
elseif(TRIPTYCH_SANITIZE)
  return()
endif()

# triptych_add_python_test(<name> <module, class or test> [<NAME=value>...])
function(triptych_add_python_test name what)
  add_test(NAME ${name} COMMAND ${TRIPTYCH_PYTHON} -m unittest -v ${what} WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES LABELS python TIMEOUT 300 COST 10 ENVIRONMENT "${environment};${ARGN}")
endfunction()

triptych_add_python_test(CApi.FromPython test_ctypes)
if(NOT TRIPTYCH_SANITIZE)
  triptych_add_python_test(CApi.KeepsItsAbi test_exports)
endif()
foreach(example doc_getting_started_1 example-qt-widgets example-qt-quick example-gtk-pictures
                example-dear-imgui example-sdl-viewer)
  if(TARGET ${example} AND TRIPTYCH_XVFB)
    triptych_add_python_test(Window.${example} test_window_examples TRIPTYCH_EXAMPLE=$<TARGET_FILE:${example}>)
  endif()
endforeach()

if(NOT TARGET triptych_gtk4_introspection)
  return()
endif()
execute_process(COMMAND ${TRIPTYCH_PYTHON} -c "import gi; gi.require_versions({'Gtk': '4.0', 'Adw': '1'})"
                RESULT_VARIABLE lacks_bindings ERROR_QUIET)
if(lacks_bindings OR NOT TRIPTYCH_XVFB)
  if(TRIPTYCH_WITH_GTK STREQUAL AUTO)
    message(STATUS "Triptych: building without the tests of GTK (python3-gi, gir1.2-adw-1, xvfb)")
    return()
  endif()
  message(FATAL_ERROR "The tests of GTK need python3-gi, gir1.2-adw-1 and xvfb")
endif()
triptych_add_python_test(Window.example-gtk-grid test_window_examples
                         TRIPTYCH_EXAMPLE=${PROJECT_SOURCE_DIR}/demo/examples/gtk_grid.py)
triptych_add_python_test(Gtk.Loader test_gtk_loader)
foreach(scale 1 2)
  triptych_add_python_test(Gtk.ViewsAtScale${scale} test_gtk_views GDK_SCALE=${scale})
  triptych_add_python_test(Gtk.LayoutsAtScale${scale} test_gtk_layouts GDK_SCALE=${scale})
endforeach()
