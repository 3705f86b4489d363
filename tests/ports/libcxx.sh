# shellcheck shell=bash
# As near to macOS as Linux comes: Clang and libc++, only POSIX's calls, no pkg-config and no ISA-L.
# Each file is compiled by itself, so that none leans on what another includes.

step_libcxx() {
  local prefix=$ports/libcxx toolchain=libcxx
  need_packages clang-19 libc++-19-dev libc++abi-19-dev
  need_cxx_libraries
  # Debian's Qt and Dear ImGui are built for libstdc++.
  configure libcxx --toolchain "$root/tests/ports/libcxx.cmake" "-DCMAKE_PREFIX_PATH=$prefix" \
    -DCMAKE_BUILD_TYPE=Release -DTRIPTYCH_WERROR=ON -DTRIPTYCH_PLAIN_POSIX=ON -DCMAKE_UNITY_BUILD=OFF \
    -DPKG_CONFIG_EXECUTABLE=/bin/false -DTRIPTYCH_WITH_{ISAL,QT,SDL}=OFF
  build libcxx
  CXX=clang++-19 CXXFLAGS=-stdlib=libc++ CMAKE_PREFIX_PATH=$prefix PKG_CONFIG_PATH=$prefix/lib/pkgconfig \
    run_tests libcxx -E 'Packaging.(fetched|package)'
}
