# Three libraries whose own builds are slow or cannot cross-compile. Each variable names a source folder.
cmake_minimum_required(VERSION 3.24)
project(small_libraries C)

file(GLOB lcms_sources ${LCMS}/src/*.c)
add_library(lcms2 STATIC ${lcms_sources})
target_include_directories(lcms2 PRIVATE ${LCMS}/include)

set(gif_sources dgif_lib.c egif_lib.c gif_err.c gif_hash.c gifalloc.c openbsd-reallocarray.c)
list(TRANSFORM gif_sources PREPEND ${GIFLIB}/)
add_library(gif STATIC ${gif_sources})

add_library(xxhash STATIC ${XXHASH}/xxhash.c)

install(TARGETS lcms2 gif xxhash)
install(FILES ${LCMS}/include/lcms2.h ${LCMS}/include/lcms2_plugin.h ${GIFLIB}/gif_lib.h ${XXHASH}/xxhash.h TYPE INCLUDE)
