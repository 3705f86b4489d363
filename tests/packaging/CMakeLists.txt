add_executable(serve_during serve_during.cpp)
target_link_libraries(serve_during PRIVATE triptych_test_support)

if(NOT TARGET triptych::c)
  return()
endif()
set(ways installed fetched)
find_program(TRIPTYCH_DPKG_SHLIBDEPS dpkg-shlibdeps)
if(TRIPTYCH_DPKG_SHLIBDEPS)
  list(APPEND ways package)
endif()

foreach(way ${ways})
  add_test(NAME Packaging.${way} COMMAND serve_during ${CMAKE_CURRENT_SOURCE_DIR}/check ${way}
                                         ${PROJECT_SOURCE_DIR} ${PROJECT_BINARY_DIR})
  set_tests_properties(Packaging.${way} PROPERTIES LABELS packaging TIMEOUT 900 COST 100)
endforeach()
# It compiles the whole library.
set_tests_properties(Packaging.fetched PROPERTIES PROCESSORS 2)
