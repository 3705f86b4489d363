# A user's project. tests/packaging/check copies it out of the checkout before building it.
cmake_minimum_required(VERSION 3.24)
project(consumer CXX)
enable_testing()

# Strict, to show that Triptych's headers and sources cause no warning in it.
add_compile_options(-Wall -Wextra -Wshadow -Wpedantic -Werror)

set(lean_flags -fno-exceptions -fno-rtti -fno-operator-names)
set(lean_qt QT_NO_CAST_FROM_ASCII QT_NO_CAST_TO_ASCII QT_NO_CAST_FROM_BYTEARRAY QT_NO_KEYWORDS
            QT_NO_URL_CAST_FROM_STRING QT_USE_QSTRINGBUILDER QT_NO_EXCEPTIONS)
if(KDE_FLAGS)
  # For every target, as KDE's modules set them.
  list(JOIN lean_flags " " text)
  string(APPEND CMAKE_CXX_FLAGS " ${text}")
  list(TRANSFORM lean_qt PREPEND -D OUTPUT_VARIABLE definitions)
  add_definitions(${definitions})
  set(CMAKE_AUTOMOC ${WIDGETS})
endif()

if(REPOSITORY)
  include(FetchContent)
  FetchContent_Declare(triptych GIT_REPOSITORY ${REPOSITORY} GIT_TAG main)
  FetchContent_MakeAvailable(triptych)
elseif(CACHE_ONLY)
  find_package(triptych REQUIRED COMPONENTS cache)
elseif(WIDGETS)
  find_package(triptych REQUIRED COMPONENTS qt_widgets)
else()
  find_package(triptych 0.1 REQUIRED)
endif()

if(WIDGETS)
  find_package(Qt6 REQUIRED COMPONENTS Network)
  add_executable(shows_image shows_image.cpp)
  target_link_libraries(shows_image PRIVATE triptych::qt_widgets Qt6::Network)
  target_compile_options(shows_image PRIVATE ${lean_flags})
  target_compile_definitions(shows_image PRIVATE ${lean_qt})
  target_link_options(shows_image PRIVATE LINKER:--no-as-needed)
endif()

add_executable(uses_cache uses_cache.cpp)
target_link_libraries(uses_cache PRIVATE triptych::cache)
# So that the linker cannot hide a needless dependency.
target_link_options(uses_cache PRIVATE LINKER:--no-as-needed)

if(NOT CACHE_ONLY)
  add_executable(uses_codecs uses_codecs.cpp)
  target_link_libraries(uses_codecs PRIVATE triptych::codecs)
  add_executable(loads_image loads_image.cpp)
  target_link_libraries(loads_image PRIVATE triptych::triptych)
  add_executable(lacks_exceptions lacks_exceptions.cpp)
  target_link_libraries(lacks_exceptions PRIVATE triptych::triptych)
  target_compile_options(lacks_exceptions PRIVATE ${lean_flags})
  add_library(plugin MODULE loads_image.cpp)
  target_link_libraries(plugin PRIVATE triptych::triptych)
endif()
