find_package(Qt6 REQUIRED COMPONENTS Gui Network)
find_package(PkgConfig REQUIRED)
pkg_check_modules(TRIPTYCH_VIPS REQUIRED QUIET IMPORTED_TARGET vips)

# None of these links Triptych, so that the peers' own processes load none of its libraries.
foreach(peer qt vips)
  add_library(peer_${peer} STATIC peer_${peer}.cpp)
  target_compile_features(peer_${peer} PUBLIC cxx_std_20)
  target_include_directories(peer_${peer} PUBLIC ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include)
endforeach()
target_link_libraries(peer_qt PUBLIC Qt6::Gui)
target_link_libraries(peer_vips PRIVATE PkgConfig::TRIPTYCH_VIPS)
# GLib has a field called "signals", which Qt would otherwise define away.
target_compile_definitions(peer_qt PUBLIC QT_NO_KEYWORDS)

add_library(slow_link STATIC slow_link.cpp)
target_link_libraries(slow_link PUBLIC triptych_test_support)

add_custom_target(benchmarks)
function(triptych_add_benchmark name)
  add_executable(bench_${name} ${name}.cpp)
  target_link_libraries(bench_${name} PRIVATE ${ARGN})
  add_dependencies(benchmarks bench_${name})
endfunction()

triptych_add_benchmark(qt_fetch peer_qt Qt6::Network)
triptych_add_benchmark(vips_once peer_vips)

triptych_add_benchmark(thumbnails triptych_test_support peer_qt peer_vips)
target_sources(bench_thumbnails PRIVATE codecs.cpp peer_floor.cpp)
target_link_libraries(bench_thumbnails PRIVATE triptych_module::libwebp)
triptych_add_benchmark(huge triptych_test_support peer_vips)
triptych_add_benchmark(link slow_link triptych::qt_gui peer_qt Qt6::Network)
triptych_add_benchmark(media slow_link)
triptych_add_benchmark(views triptych_test_support triptych::qt_widgets Qt6::Network)
foreach(name disk fling hosting long_list many_hosts rate_limit soak)
  triptych_add_benchmark(${name} triptych_test_support)
endforeach()
