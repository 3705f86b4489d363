if(TRIPTYCH_CACHE_ONLY OR BUILD_SHARED_LIBS OR NOT TARGET triptych_samples)
  message(STATUS "Triptych: building without the tests, which need a whole static build")
  return()
endif()

find_package(GTest REQUIRED CONFIG)
find_package(rapidcheck REQUIRED)
include(GoogleTest)

set(TRIPTYCH_CORPUS ${PROJECT_SOURCE_DIR}/../shared/corpus CACHE PATH
    "Public test images; the tests that need them are skipped if they are absent")

add_library(triptych_test_support STATIC
  support/process.cpp)
target_link_libraries(triptych_test_support
  PUBLIC triptych_samples PkgConfig::triptych_libjpeg
  PRIVATE PkgConfig::TRIPTYCH_HTTPLIB)
target_compile_definitions(triptych_test_support PUBLIC
  TRIPTYCH_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
  TRIPTYCH_CORPUS="${TRIPTYCH_CORPUS}")

# triptych_add_suite(<name> <source>... [LINK <library>...]) makes <name>_tests, labelled <name>.
function(triptych_add_suite name)
  cmake_parse_arguments(suite "" "" LINK ${ARGN})
  add_executable(${name}_tests ${suite_UNPARSED_ARGUMENTS} support/main.cpp)
  target_link_libraries(${name}_tests PRIVATE triptych_test_support GTest::gmock ${suite_LINK})
  # Tests spend their time in the library, and compile several times faster unoptimised.
  target_compile_options(${name}_tests PRIVATE -O0)
  gtest_discover_tests(${name}_tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
                       PROPERTIES LABELS ${name} TIMEOUT 180)
endfunction()

triptych_add_suite(cache
  src/disk_crash_test.cpp
  src/disk_damage_test.cpp
  src/disk_lru_cache_test.cpp
  src/expiring_cache_test.cpp
  src/logger_test.cpp
  src/lru_cache_test.cpp
  LINK rapidcheck PkgConfig::triptych_spdlog)
