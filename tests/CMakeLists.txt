if(TRIPTYCH_CACHE_ONLY OR BUILD_SHARED_LIBS OR NOT TARGET triptych_samples)
  message(STATUS "Triptych: building without the tests, which need a whole static build")
  return()
endif()

find_package(GTest REQUIRED CONFIG)
find_package(nlohmann_json REQUIRED)
include(GoogleTest)

set(TRIPTYCH_CORPUS ${PROJECT_SOURCE_DIR}/../shared/corpus CACHE PATH
    "Public test images; the tests that need them are skipped if they are absent")

add_library(triptych_test_support STATIC
  support/containers.cpp
  support/images.cpp
  support/jpeg_comparison.cpp
  support/paths.cpp
  support/scripted_server.cpp
  support/test_server.cpp)
triptych_add_system_sources(triptych_test_support WINDOWS support/windows_system.cpp
  POSIX support/nginx.cpp support/posix_system.cpp support/process.cpp support/relay.cpp)
target_link_libraries(triptych_test_support
  PUBLIC triptych_samples triptych_module::libjpeg
  PRIVATE triptych_module::cpp-httplib)
target_compile_options(triptych_test_support PRIVATE -O1)
set_property(SOURCE support/paths.cpp PROPERTY SKIP_UNITY_BUILD_INCLUSION ON)
set_property(SOURCE support/paths.cpp PROPERTY COMPILE_DEFINITIONS
  TRIPTYCH_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
  TRIPTYCH_COMMAND="$<TARGET_FILE:triptych_cli>"
  TRIPTYCH_CORPUS="${TRIPTYCH_CORPUS}")
target_compile_definitions(triptych_test_support PRIVATE $<$<BOOL:${TRIPTYCH_PLAIN_POSIX}>:TRIPTYCH_PLAIN_POSIX>)
add_dependencies(triptych_test_support triptych_cli)

set(seconds_for_a_test 90)
if(TRIPTYCH_SANITIZE OR CMAKE_CROSSCOMPILING)
  set(seconds_for_a_test 240)
endif()

# Tests spend their time in the library, and compile several times faster unoptimised.
function(triptych_build_quickly target)
  if(CMAKE_CXX_FLAGS_QUICK)
    target_compile_options(${target} PRIVATE "SHELL:${CMAKE_CXX_FLAGS_QUICK}")
  elseif(NOT MSVC)
    target_compile_options(${target} PRIVATE -O0)
  endif()
  if(TRIPTYCH_FUZZ)
    target_compile_options(${target} PRIVATE -fno-sanitize=fuzzer-no-link)
  endif()
endfunction()

# triptych_add_suite(<name> <source>... [PREFIX <of tests' names>] [LINK <library>...]) makes <name>_tests, labelled <name>.
function(triptych_add_suite name)
  cmake_parse_arguments(suite "" PREFIX LINK ${ARGN})
  add_executable(${name}_tests ${suite_UNPARSED_ARGUMENTS} ${PROJECT_SOURCE_DIR}/tests/support/main.cpp)
  target_link_libraries(${name}_tests PRIVATE triptych_test_support GTest::gmock ${suite_LINK})
  triptych_build_quickly(${name}_tests)
  gtest_discover_tests(${name}_tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
                       TEST_PREFIX "${suite_PREFIX}"
                       PROPERTIES LABELS ${name} TIMEOUT ${seconds_for_a_test})
endfunction()

triptych_add_suite(cache
  src/disk_crash_test.cpp
  src/disk_damage_test.cpp
  src/disk_lru_cache_test.cpp
  src/expiring_cache_test.cpp
  src/file_system_test.cpp
  src/logger_test.cpp
  src/lru_cache_test.cpp
  LINK triptych_module::spdlog)

triptych_add_suite(codec
  codecs/animation_test.cpp
  codecs/bmp_test.cpp
  codecs/camera_raw_test.cpp
  codecs/codec_test.cpp
  codecs/color_test.cpp
  codecs/flawed_files_test.cpp
  codecs/focal_point_test.cpp
  codecs/hdr_test.cpp
  codecs/ico_test.cpp
  codecs/jpeg_coefficients_test.cpp
  codecs/jpeg_test.cpp
  codecs/jpeg_thumbnail_test.cpp
  codecs/lazy_library_test.cpp
  codecs/partial_test.cpp
  codecs/png_test.cpp
  codecs/resizer_test.cpp
  codecs/scratch_test.cpp
  codecs/transformation_test.cpp
  LINK triptych_module::libhwy triptych_module::libpng triptych_module::lcms2)
foreach(format GIF WEBP AVIF HEIC JXL TIFF SVG)
  if(TRIPTYCH_HAS_${format})
    string(TOLOWER ${format} name)
    target_sources(codec_tests PRIVATE codecs/${name}_test.cpp)
    target_compile_definitions(triptych_test_support PUBLIC TRIPTYCH_HAS_${format})
  endif()
endforeach()
if(TRIPTYCH_HAS_SVG)
  target_sources(codec_tests PRIVATE codecs/svg_workarounds_test.cpp)
endif()
if(TRIPTYCH_HAS_TIFF)
  target_sources(codec_tests PRIVATE codecs/tiff_samples_test.cpp)
endif()
# The tests make their files with these libraries' encoders.
foreach(module libavif libheif libjxl libtiff-4 libwebp)
  target_link_libraries(codec_tests PRIVATE $<TARGET_NAME_IF_EXISTS:triptych_module::${module}>)
endforeach()

# These talk to real servers, and run on each network.
add_library(http_test_objects OBJECT
  loader/authentication_test.cpp
  loader/body_decoding_test.cpp
  loader/connection_failure_test.cpp
  loader/credentials_test.cpp
  loader/download_priority_test.cpp
  loader/early_results_test.cpp
  loader/fairness_test.cpp
  loader/http_caching_test.cpp
  loader/memory_bound_test.cpp
  loader/network_test.cpp
  loader/partial_images_test.cpp
  loader/ranges_test.cpp
  support/allocation_count.cpp)
# These start nginx.
triptych_add_system_sources(http_test_objects POSIX
  loader/broken_links_test.cpp loader/large_body_test.cpp loader/nginx_test.cpp)
target_link_libraries(http_test_objects PRIVATE triptych_test_support GTest::gmock)
triptych_build_quickly(http_test_objects)
foreach(coding BROTLI ZSTD)
  if(TRIPTYCH_HAS_${coding})
    target_compile_definitions(http_test_objects PRIVATE TRIPTYCH_HAS_${coding})
  endif()
endforeach()

triptych_add_suite(loader
  loader/animation_player_test.cpp
  loader/delivery_test.cpp
  loader/disk_budget_test.cpp
  loader/http_rules_test.cpp
  loader/link_model_test.cpp
  loader/old_thumbnails_test.cpp
  loader/passing_sizes_test.cpp
  loader/promises_test.cpp
  loader/promises_versions_test.cpp
  loader/proxy_test.cpp
  loader/rate_limit_test.cpp
  loader/redirect_test.cpp
  loader/request_choices_test.cpp
  loader/request_hook_test.cpp
  loader/scheduling_test.cpp
  loader/second_version_formats_test.cpp
  loader/stored_formats_test.cpp
  loader/streaming_fetcher_test.cpp
  loader/tier_choices_test.cpp
  loader/tiers_test.cpp
  loader/url_test.cpp
  loader/versions_test.cpp
  loader/waiting_test.cpp
  loader/write_behind_test.cpp
  loader/partial_file_test.cpp
  LINK http_test_objects)
triptych_add_system_sources(loader_tests POSIX loader/client_certificate_test.cpp loader/okhttp_test.cpp)

# The ffmpeg command makes their films.
if(TRIPTYCH_HAS_FFMPEG AND NOT WIN32)
  triptych_add_suite(media
    media/frames_test.cpp media/guards_test.cpp media/pictures_test.cpp media/stored_excerpt_test.cpp)
endif()

triptych_add_suite(command demo/list_reader_test.cpp)
# They need pipes, signals and terminals. Under Wine, a Linux build of them drives the Windows command.
triptych_add_system_sources(command_tests POSIX
  demo/certificate_test.cpp demo/command_test.cpp demo/job_model_test.cpp demo/long_job_test.cpp
  demo/record_test.cpp demo/users_files_test.cpp ports/windows_command_test.cpp)
target_compile_definitions(command_tests PRIVATE TRIPTYCH_VERSION="${PROJECT_VERSION}")
add_dependencies(command_tests triptych-tour)

if(TARGET triptych::qt_widgets AND TARGET triptych::qt_quick)
  triptych_add_suite(qt
    qt/adapter_test.cpp qt/image_view_test.cpp qt/item_images_test.cpp qt/label_test.cpp
    qt/layouts_test.cpp qt/manager_test.cpp qt/proxy_test.cpp qt/quick_test.cpp
    qt/rich_text_test.cpp qt/seeded_use_test.cpp
    LINK triptych::qt Qt6::Network)
  triptych_add_suite(qt_network qt/on_qt_network.cpp PREFIX OnQt.
                     LINK http_test_objects triptych::qt_gui Qt6::Network)
  # The suite runs at a pixel ratio of 2 unless it is told otherwise.
  add_test(NAME Qt.AllAtPixelRatio1 COMMAND qt_tests)
  set_tests_properties(Qt.AllAtPixelRatio1 PROPERTIES LABELS qt TIMEOUT 300 COST 20
                       ENVIRONMENT QT_SCALE_FACTOR=1)

  # Effects need a graphics card, which Mesa imitates. Under a sanitizer, Mesa's own leaks would show.
  find_program(TRIPTYCH_XVFB_RUN xvfb-run)
  if(TRIPTYCH_XVFB_RUN AND NOT TRIPTYCH_SANITIZE)
    add_test(NAME Qt.QuickWithOpenGl
             COMMAND ${TRIPTYCH_XVFB_RUN} -a $<TARGET_FILE:qt_tests> --gtest_filter=Quick*)
    set_tests_properties(Qt.QuickWithOpenGl PROPERTIES LABELS qt TIMEOUT 300 COST 20
                         ENVIRONMENT "TRIPTYCH_TEST_OPENGL=1;LIBGL_ALWAYS_SOFTWARE=1")
  endif()

  set(module_test ${PROJECT_BINARY_DIR}/qml ${CMAKE_CURRENT_SOURCE_DIR}/qt/module.qml)
  add_executable(runs_qml qt/runs_qml.cpp)
  target_link_libraries(runs_qml PRIVATE Qt6::Quick)
  add_test(NAME QmlModule.LoadsAsAPlugIn COMMAND runs_qml ${module_test})
  add_test(NAME QmlModule.IsKnownToQmllint COMMAND Qt6::qmllint -I ${module_test})
  set_tests_properties(QmlModule.LoadsAsAPlugIn QmlModule.IsKnownToQmllint PROPERTIES
    LABELS qt TIMEOUT 60 FAIL_REGULAR_EXPRESSION "Warning"
    ENVIRONMENT "QT_QPA_PLATFORM=offscreen;XDG_CACHE_HOME=${CMAKE_CURRENT_BINARY_DIR}/qml_cache")
endif()
if(TARGET triptych_grid)
  triptych_add_suite(gallery demo/gallery_test.cpp LINK triptych_grid)
endif()

if(TARGET triptych::c)
  add_subdirectory(c)
endif()
add_subdirectory(compatibility)
add_subdirectory(docs)
add_subdirectory(hosting)
add_subdirectory(ports)
if(WIN32)
  return()
endif()

add_test(NAME Corpus.DecodesAsBrowsersDo
         COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/check_corpus ${TRIPTYCH_CORPUS} $<TARGET_FILE:triptych_cli>)
set_tests_properties(Corpus.DecodesAsBrowsersDo PROPERTIES
                     LABELS corpus SKIP_RETURN_CODE 77 TIMEOUT 900 COST 90)
if(TRIPTYCH_HAS_HEIC AND TRIPTYCH_HAS_JXL AND TRIPTYCH_HAS_TIFF AND TRIPTYCH_HAS_SVG)
  add_test(NAME Corpus.MoreFormatsDecodeAsBrowsersDo
           COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/check_corpus ${TRIPTYCH_CORPUS}/../more-formats
                   $<TARGET_FILE:triptych_cli>)
  set_tests_properties(Corpus.MoreFormatsDecodeAsBrowsersDo PROPERTIES
                       LABELS corpus SKIP_RETURN_CODE 77 TIMEOUT 900 COST 40)
endif()
if(TRIPTYCH_HAS_FFMPEG)
  add_test(NAME Corpus.VideosAndSongsLookAsFfmpegShowsThem
           COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/check_corpus ${TRIPTYCH_CORPUS}/../media
                   $<TARGET_FILE:triptych_cli>)
  set_tests_properties(Corpus.VideosAndSongsLookAsFfmpegShowsThem PROPERTIES
                       LABELS corpus SKIP_RETURN_CODE 77 TIMEOUT 900 ENVIRONMENT TRIPTYCH_FLAGS=--media)
endif()

add_subdirectory(fuzz)
add_subdirectory(python)
if(TRIPTYCH_INSTALL AND NOT TRIPTYCH_SANITIZE)
  add_subdirectory(packaging)
endif()

option(TRIPTYCH_BUILD_BENCHMARKS "Build the benchmarks, which need Qt and libvips" OFF)
if(TRIPTYCH_BUILD_BENCHMARKS)
  add_subdirectory(bench)
endif()
