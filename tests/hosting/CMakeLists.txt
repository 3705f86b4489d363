# Programs that end, fork and run out of things in ways that a test's own process must not.
add_executable(guest_host endings.cpp)
triptych_add_system_sources(guest_host WINDOWS windows_host.cpp POSIX forks.cpp posix_host.cpp shortages.cpp)
target_link_libraries(guest_host PRIVATE triptych::triptych $<TARGET_NAME_IF_EXISTS:triptych_module::libcrypto>)

add_library(guest_plugin MODULE plugin.cpp)
target_link_libraries(guest_plugin PRIVATE triptych::triptych)
add_executable(plugin_host)
triptych_add_system_sources(plugin_host WINDOWS windows_plugin_host.cpp POSIX posix_plugin_host.cpp)
target_link_libraries(plugin_host PRIVATE ${CMAKE_DL_LIBS})
# A program that hangs ends itself before its test is ended, so that it is not left behind.
math(EXPR seconds_for_a_host "${seconds_for_a_test} - 10")
foreach(target guest_host guest_plugin plugin_host)
  target_compile_definitions(${target} PRIVATE TRIPTYCH_SECONDS_FOR_A_HOST=${seconds_for_a_host})
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR})
  triptych_build_quickly(${target})
endforeach()

# They need nginx. Under Wine, a Linux build of them drives the Windows programs.
if(WIN32)
  set_target_properties(guest_plugin PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${CMAKE_RUNTIME_OUTPUT_DIRECTORY})
  return()
endif()
triptych_add_suite(hosting hosting_test.cpp)
target_compile_definitions(hosting_tests PRIVATE
  TRIPTYCH_GUEST_HOST="$<TARGET_FILE:guest_host>"
  TRIPTYCH_PLUGIN_HOST="$<TARGET_FILE:plugin_host>"
  TRIPTYCH_PLUGIN="$<TARGET_FILE:guest_plugin>")
add_dependencies(hosting_tests guest_host guest_plugin plugin_host)
