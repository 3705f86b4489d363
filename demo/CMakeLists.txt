find_package(CLI11 REQUIRED)
find_package(nlohmann_json 3.10 REQUIRED)

# A library, so that the tests can reach its parts.
add_library(triptych_command STATIC
  command/active_runs.cpp
  command/cache_command.cpp
  command/contact_sheet.cpp
  command/digest.cpp
  command/disk_table.cpp
  command/fetch_command.cpp
  command/folder_reader.cpp
  command/host_queues.cpp
  command/image_keeper.cpp
  command/input.cpp
  command/input_files.cpp
  command/input_reader.cpp
  command/inputs.cpp
  command/job_marker.cpp
  command/job_state.cpp
  command/manifest.cpp
  command/manifest_file.cpp
  command/output_files.cpp
  command/output_folder.cpp
  command/output_names.cpp
  command/pass_report.cpp
  command/record.cpp
  command/requests.cpp
  command/scratch_file.cpp
  command/sheet_file.cpp
  command/terminal.cpp
  list/cell_urls.cpp
  list/column_choice.cpp
  list/decompression.cpp
  list/delimited.cpp
  list/encoding_names.cpp
  list/encodings.cpp
  list/json_document.cpp
  list/json_members.cpp
  list/json_reader.cpp
  list/json_rows.cpp
  list/json_text.cpp
  list/list_reader.cpp
  list/list_text.cpp
  list/table_reader.cpp
  list/text_stream.cpp
  list/unused_columns.cpp
  list/url_finder.cpp)
triptych_add_system_sources(triptych_command
  WINDOWS system/windows_code_page.cpp system/windows_console.cpp system/windows_files.cpp
          system/windows_sha256.cpp system/windows_stop_signal.cpp
  POSIX system/openssl_sha256.cpp system/posix_code_page.cpp system/posix_console.cpp
        system/posix_files.cpp system/posix_stop_signal.cpp)
if(NOT WIN32)
  find_package(Iconv REQUIRED)
  target_link_libraries(triptych_command PRIVATE Iconv::Iconv)
endif()
target_include_directories(triptych_command PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(triptych_command
  PUBLIC triptych::triptych nlohmann_json::nlohmann_json
  PRIVATE $<IF:$<BOOL:${WIN32}>,bcrypt,triptych_module::libcrypto> triptych_module::zlib)
if(TRIPTYCH_HAS_ZSTD)
  target_compile_definitions(triptych_command PUBLIC TRIPTYCH_HAS_ZSTD)
  target_link_libraries(triptych_command PRIVATE triptych_module::libzstd)
endif()

add_executable(triptych_cli command/arguments.cpp command/main.cpp)
target_link_libraries(triptych_cli PRIVATE triptych_command CLI11::CLI11)
set_target_properties(triptych_cli PROPERTIES OUTPUT_NAME triptych)
if(BUILD_SHARED_LIBS)
  file(RELATIVE_PATH libraries ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
  set_target_properties(triptych_cli PROPERTIES INSTALL_RPATH ${TRIPTYCH_ORIGIN}/${libraries})
endif()

triptych_find_module(cpp-httplib)
add_subdirectory(examples)

# The demos serve their own pictures. They are not installed, and need not be built.
if(NOT TARGET triptych_module::cpp-httplib)
  message(STATUS "Triptych: building without the demos (libcpp-httplib-dev)")
  return()
endif()

add_library(triptych_samples STATIC samples/landscape.cpp samples/sample_server.cpp)
target_link_libraries(triptych_samples
  PUBLIC triptych_command triptych_module::zlib
  PRIVATE triptych_module::cpp-httplib)

add_executable(triptych-tour tour.cpp)
target_link_libraries(triptych-tour PRIVATE triptych_samples)

if(TRIPTYCH_HAS_SDL)
  add_library(triptych_grid STATIC gallery/grid.cpp)
  target_link_libraries(triptych_grid PUBLIC triptych_samples PkgConfig::TRIPTYCH_IMGUI)
  add_executable(triptych-gallery gallery/main.cpp)
  target_link_libraries(triptych-gallery PRIVATE triptych_grid)
endif()

if(TARGET triptych::qt_widgets)
  add_executable(triptych-browser browser/main.cpp)
  target_link_libraries(triptych-browser PRIVATE triptych_samples triptych::qt_widgets)
endif()

if(TARGET triptych::gtk4)
  add_executable(triptych-gtk-grid gtk/main.cpp)
  target_link_libraries(triptych-gtk-grid PRIVATE triptych_samples triptych::gtk4)
endif()
