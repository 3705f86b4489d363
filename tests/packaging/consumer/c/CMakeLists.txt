# A user's project in C alone.
cmake_minimum_required(VERSION 3.24)
project(consumer C)
add_compile_options(-Wall -Wextra -Werror)

if(AS_COMPONENT)
  find_package(triptych REQUIRED COMPONENTS c OPTIONAL_COMPONENTS gtk4)
else()
  find_package(triptych-c REQUIRED)
  find_package(triptych-gtk4 QUIET)
endif()

add_executable(loads_from_c loads_from_c.c)
target_link_libraries(loads_from_c PRIVATE triptych::c)
if(TARGET triptych::gtk4)
  add_executable(loads_with_gtk loads_with_gtk.c)
  target_link_libraries(loads_with_gtk PRIVATE triptych::gtk4)
endif()
