set(sources content.c context_queue.c drawing.c hosts.c load_async.c loader.c paintable.c picture.c
    playback.c proxy.c request.c results.c sight.c sizing.c types.c view.c)
triptych_add_c_library(gtk4 ${sources})
target_compile_features(triptych_gtk4 PRIVATE c_std_11)
target_compile_definitions(triptych_gtk4 PRIVATE G_LOG_DOMAIN="TriptychGtk")
target_link_libraries(triptych_gtk4 PUBLIC PkgConfig::TRIPTYCH_GTK PRIVATE triptych::c m)
if(NOT APPLE AND NOT WIN32)
  # GObject cannot forget a type.
  target_link_options(triptych_gtk4 PRIVATE LINKER:-z,nodelete)
endif()

find_program(TRIPTYCH_GIR_SCANNER g-ir-scanner)
find_program(TRIPTYCH_GIR_COMPILER g-ir-compiler)
pkg_check_modules(TRIPTYCH_GIR QUIET gobject-introspection-1.0)
if(NOT TRIPTYCH_GIR_SCANNER OR NOT TRIPTYCH_GIR_COMPILER OR NOT TRIPTYCH_GIR_FOUND OR CMAKE_CROSSCOMPILING)
  message(STATUS "Triptych: building without introspection data for GTK (libgirepository1.0-dev)")
  return()
endif()

# The scanner builds and runs a program of its own, which must be able to load the library.
set(scanner_environment CC=${CMAKE_C_COMPILER} GI_SCANNER_DISABLE_CACHE=1)
if(TRIPTYCH_SANITIZE)
  string(JOIN " " flags -fsanitize=${TRIPTYCH_SANITIZE} ${triptych_c_sanitizer_options})
  list(APPEND scanner_environment "LDFLAGS=${flags}" ASAN_OPTIONS=detect_leaks=0)
endif()
set(header ${PROJECT_SOURCE_DIR}/include/triptych/gtk.h)
set(stem ${CMAKE_CURRENT_BINARY_DIR}/TriptychGtk-1.0)
add_custom_command(OUTPUT ${stem}.gir ${stem}.typelib
  COMMAND ${CMAKE_COMMAND} -E env ${scanner_environment} ${TRIPTYCH_GIR_SCANNER}
          --quiet --warn-all $<$<BOOL:${TRIPTYCH_WERROR}>:--warn-error> --no-libtool
          --namespace=TriptychGtk --nsversion=1.0 --identifier-prefix=TriptychGtk --symbol-prefix=triptych_gtk
          --include=Gtk-4.0 --pkg=gtk4 --pkg-export=triptych-gtk4 --c-include=triptych/gtk.h
          --library=$<TARGET_FILE_BASE_NAME:triptych_gtk4> -L$<TARGET_FILE_DIR:triptych_gtk4>
          -I${PROJECT_SOURCE_DIR} -I${PROJECT_SOURCE_DIR}/include --sources-top-dirs=${PROJECT_SOURCE_DIR}
          --output=${stem}.gir ${header} ${CMAKE_CURRENT_SOURCE_DIR}/loader.c ${CMAKE_CURRENT_SOURCE_DIR}/view.c
  COMMAND ${TRIPTYCH_GIR_COMPILER} ${stem}.gir --output=${stem}.typelib
  DEPENDS triptych_gtk4 ${header}
  COMMENT "Making introspection data for TriptychGtk" COMMAND_EXPAND_LISTS VERBATIM)
add_custom_target(triptych_gtk4_introspection ALL DEPENDS ${stem}.typelib)
triptych_build_on_demand(triptych_gtk4_introspection)
