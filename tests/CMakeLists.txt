option(TRIPTYCH_TEST_DLLS "In a shared build for Windows, build the tests of the Qt adapter" OFF)
mark_as_advanced(TRIPTYCH_TEST_DLLS)
if(TRIPTYCH_CACHE_ONLY OR (BUILD_SHARED_LIBS AND NOT TRIPTYCH_TEST_DLLS) OR NOT TARGET triptych_samples)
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
  list(TRANSFORM suite_PREFIX PREPEND "TEST_PREFIX;" OUTPUT_VARIABLE prefix_option)
  gtest_discover_tests(${name}_tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 ${prefix_option}
                       PROPERTIES LABELS ${name} TIMEOUT ${seconds_for_a_test})
endfunction()

if(BUILD_SHARED_LIBS)
  # What the tests' servers and images borrow from the libraries, and no DLL exports.
  target_sources(triptych_test_support PRIVATE
    ../codecs/pixels/color_profile.cpp ../loader/http/header_fields.cpp ../loader/http/ip_address.cpp
    ../loader/system/windows.cpp)
  # It borrows far more, and is linked only if a test uses it.
  set_property(SOURCE support/jpeg_comparison.cpp PROPERTY SKIP_UNITY_BUILD_INCLUSION ON)
  target_link_libraries(triptych_test_support PRIVATE triptych_module::lcms2 ws2_32)
  add_subdirectory(ports)
  add_subdirectory(qt)
  return()
endif()

triptych_add_suite(cache
  src/disk_crash_test.cpp
  src/disk_damage_test.cpp
  src/disk_lru_cache_test.cpp
  src/expiring_cache_test.cpp
  src/file_system_test.cpp
  src/logger_test.cpp
  src/lru_cache_test.cpp
  LINK triptych_module::spdlog)
triptych_add_system_sources(cache_tests WINDOWS src/windows_file_system_test.cpp)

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
  loader/third_version_formats_test.cpp
  loader/tier_choices_test.cpp
  loader/tiers_test.cpp
  loader/url_test.cpp
  loader/versions_test.cpp
  loader/waiting_test.cpp
  loader/write_behind_test.cpp
  loader/partial_file_test.cpp
  LINK http_test_objects)
triptych_add_system_sources(loader_tests WINDOWS loader/windows_trust_test.cpp
  POSIX loader/client_certificate_test.cpp loader/home_folder_test.cpp loader/okhttp_test.cpp)

# The ffmpeg command makes their films.
if(TRIPTYCH_HAS_FFMPEG AND NOT WIN32)
  triptych_add_suite(media
    media/frames_test.cpp media/guards_test.cpp media/pictures_test.cpp media/stored_excerpt_test.cpp)
  get_target_property(loaded_on_first_use triptych_codecs TRIPTYCH_LOADED_FEATURES)
  if(FFMPEG IN_LIST loaded_on_first_use)
    target_compile_definitions(media_tests PRIVATE TRIPTYCH_LOADS_FFMPEG)
  endif()
endif()

triptych_add_suite(command demo/list_reader_test.cpp)
# They need pipes, signals and terminals. Under Wine, a Linux build of them drives the Windows command.
triptych_add_system_sources(command_tests POSIX
  demo/certificate_test.cpp demo/command_test.cpp demo/examples_test.cpp demo/job_model_test.cpp
  demo/long_job_test.cpp demo/record_test.cpp demo/third_version_record_test.cpp
  demo/users_files_test.cpp ports/windows_command_test.cpp)
target_compile_definitions(command_tests PRIVATE TRIPTYCH_VERSION="${PROJECT_VERSION}")
add_dependencies(command_tests triptych-tour example-offline example-own-scheme example-sign-in
                 example-thumbnail-service)

if(TARGET triptych::qt_widgets)
  add_subdirectory(qt)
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
