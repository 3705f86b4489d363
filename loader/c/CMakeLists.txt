triptych_add_c_library(c
  errors.cpp image.cpp loader.cpp loads.cpp options.cpp player.cpp poller.cpp queue.cpp request.cpp)
target_compile_definitions(triptych_c PRIVATE TRIPTYCH_VERSION="${PROJECT_VERSION}")
target_link_libraries(triptych_c PRIVATE triptych::triptych)
