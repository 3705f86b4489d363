find_package(Qt6 REQUIRED COMPONENTS Gui Network)
pkg_check_modules(TRIPTYCH_VIPS REQUIRED QUIET IMPORTED_TARGET vips)

add_custom_target(benchmarks)
function(triptych_add_benchmark name)
  cmake_parse_arguments(bench "" "" LINK ${ARGN})
  add_executable(bench_${name} ${name}.cpp ${bench_UNPARSED_ARGUMENTS})
  target_compile_features(bench_${name} PRIVATE cxx_std_20)
  target_include_directories(bench_${name} PRIVATE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include)
  target_link_libraries(bench_${name} PRIVATE ${bench_LINK})
  add_dependencies(benchmarks bench_${name})
endfunction()

# The peers' own processes load none of our libraries.
triptych_add_benchmark(qt_fetch peer_qt.cpp LINK Qt6::Gui Qt6::Network)
triptych_add_benchmark(vips_once peer_vips.cpp LINK PkgConfig::TRIPTYCH_VIPS)
target_compile_definitions(bench_vips_once PRIVATE
  $<TARGET_PROPERTY:triptych_test_support,INTERFACE_COMPILE_DEFINITIONS>)

triptych_add_benchmark(thumbnails peer_floor.cpp peer_qt.cpp peer_vips.cpp
                       LINK triptych_test_support Qt6::Gui PkgConfig::TRIPTYCH_VIPS)
# GLib has a field called "signals", which Qt would otherwise define away.
target_compile_definitions(bench_thumbnails PRIVATE QT_NO_KEYWORDS)
foreach(name disk fling long_list soak)
  triptych_add_benchmark(${name} LINK triptych_test_support)
endforeach()
