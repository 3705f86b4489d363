option(TRIPTYCH_BUILD_COMMAND "Build the triptych command" ${PROJECT_IS_TOP_LEVEL})
option(TRIPTYCH_BUILD_C_API "Build triptych::c, a shared library for C and other languages" ON)
option(TRIPTYCH_INSTALL "Add install rules" ${PROJECT_IS_TOP_LEVEL})
option(TRIPTYCH_CACHE_ONLY "Build only triptych::cache, which needs no curl or codec" OFF)
option(TRIPTYCH_LINK_CODECS "Link the larger codecs' libraries, and do not load them on first use" OFF)
option(TRIPTYCH_PLAIN_POSIX "On Linux, make only the calls that other POSIX systems have" OFF)

# AUTO uses a library if it is found; ON insists on it.
foreach(feature WEBP GIF AVIF HEIC JXL TIFF SVG FFMPEG BROTLI ZSTD ISAL QT GTK SDL)
  set(TRIPTYCH_WITH_${feature} AUTO CACHE STRING "Use ${feature}: AUTO, ON or OFF")
  set_property(CACHE TRIPTYCH_WITH_${feature} PROPERTY STRINGS AUTO ON OFF)
endforeach()

# A parent project sees none of these.
if(PROJECT_IS_TOP_LEVEL)
  option(BUILD_SHARED_LIBS "Build shared libraries" OFF)
  option(BUILD_TESTING "Build the tests" ON)
  option(TRIPTYCH_WERROR "Treat warnings as errors" OFF)
  option(TRIPTYCH_FUZZ "Build the libFuzzer targets, with Clang" OFF)
  set(TRIPTYCH_SANITIZE "" CACHE STRING "Sanitizers, such as address,undefined")

  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "The build type" FORCE)
  endif()
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

  if(MSVC)
    add_compile_options(/W3 /utf-8 /bigobj)
  else()
    # Clang's -Wconversion, unlike GCC's, includes changes of sign.
    add_compile_options(-Wall -Wextra -Wconversion -Wno-sign-conversion)
  endif()
  if(TRIPTYCH_WERROR)
    add_compile_options($<IF:$<BOOL:${MSVC}>,/WX,-Werror>)
  endif()
  if(MINGW)
    add_compile_options(-Wa,-mbig-obj)
  endif()
  if(TRIPTYCH_SANITIZE)
    add_compile_options(-fsanitize=${TRIPTYCH_SANITIZE} -fno-sanitize-recover=all
                        -fno-omit-frame-pointer)
    add_compile_definitions(_GLIBCXX_ASSERTIONS TRIPTYCH_SANITIZED)
    add_link_options(-fsanitize=${TRIPTYCH_SANITIZE})
    # A program in C must have the sanitizers' runtime for the C++ that it loads.
    add_link_options("$<$<LINK_LANG_AND_ID:C,Clang>:-fsanitize-link-c++-runtime;-lstdc++>")
  endif()
  if(TRIPTYCH_FUZZ)
    add_compile_options(-fsanitize=fuzzer-no-link)
  endif()
endif()

# A parent project's flags are for its own code. These come after them, and reach no target of its own.
if(MSVC)
  add_compile_options(/EHsc /GR)
else()
  add_compile_options($<$<COMPILE_LANGUAGE:CXX>:-fexceptions> $<$<COMPILE_LANGUAGE:CXX>:-frtti> -fno-fast-math)
endif()
get_directory_property(inherited COMPILE_DEFINITIONS)
list(FILTER inherited EXCLUDE REGEX "^QT_(NO_(CAST|URL_CAST|KEYWORDS|EXCEPTIONS)|RESTRICTED_CAST|USE_QSTRINGBUILDER)")
set_directory_properties(PROPERTIES COMPILE_DEFINITIONS "${inherited}")
set(CMAKE_AUTOMOC OFF)

# Headers take most of the time to compile, so a unity build is several times quicker. These reach no
# target of a parent project.
if(NOT DEFINED CMAKE_UNITY_BUILD)
  set(CMAKE_UNITY_BUILD ON)
endif()
if(NOT DEFINED CMAKE_UNITY_BUILD_BATCH_SIZE)
  set(CMAKE_UNITY_BUILD_BATCH_SIZE 12)
endif()

if(WIN32)
  add_compile_definitions(NOMINMAX WIN32_LEAN_AND_MEAN _WIN32_WINNT=0x0A00 _CRT_SECURE_NO_WARNINGS)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
