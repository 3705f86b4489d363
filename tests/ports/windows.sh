# shellcheck shell=bash
# MinGW-w64, run under Wine.

build_small_libraries() {
  local lcms giflib xxhash
  lcms=$(source_of lcms2) && giflib=$(source_of giflib) && xxhash=$(source_of xxhash) &&
    cmake_from "$root/tests/ports/small_libraries" -DLCMS="$lcms" -DGIFLIB="$giflib" -DXXHASH="$xxhash"
}

build_libidn2() {
  local folder
  folder=$(source_of libidn2) &&
    "$folder/configure" --host=x86_64-w64-mingw32 CC=x86_64-w64-mingw32-gcc-posix --prefix="$prefix" \
      --disable-{static,doc,nls,maintainer-mode,dependency-tracking} --with-included-libunistring &&
    for part in gl unistring lib; do make -C $part -j "$(nproc)" install || return; done
}

# These are only headers, and so the same for every system.
copy_header_libraries() {
  mkdir -p "$prefix"/{include,share/cmake} &&
    cp -r /usr/include/{CLI,nlohmann} "$prefix/include" &&
    cp -r /usr/share/cmake/{CLI11,nlohmann_json} "$prefix/share/cmake"
}

need_windows_libraries() {
  local toolchain=windows
  # Without its preloader, Wine now and then finds the heap at an address that it needs, and cannot start.
  need_packages g++-mingw-w64-x86-64-posix libz-mingw-w64-dev nasm make wine wine64 wine64-preloader
  once headers copy_header_libraries
  # The checksum has them built again when their recipe changes.
  once small_libraries build_small_libraries "$(cksum <"$root/tests/ports/small_libraries/CMakeLists.txt")"
  once libidn2 build_libidn2
  need_built libjpeg-turbo -DENABLE_SHARED=OFF -DWITH_TURBOJPEG=OFF
  need_built libpng1.6 -DPNG_{SHARED,TESTS,EXECUTABLES}=OFF
  need_built libwebp -DWEBP_BUILD_{ANIM_UTILS,CWEBP,DWEBP,GIF2WEBP,IMG2WEBP,VWEBP,WEBPINFO,LIBWEBPMUX,WEBPMUX,EXTRAS}=OFF
  need_built highway -DHWY_ENABLE_{CONTRIB,EXAMPLES,TESTS}=OFF
  # Debian 12's nghttp2 does not link with MinGW, and its libcurl does not offer HTTP/2 under Wine.
  need_built nghttp2@trixie -DENABLE_LIB_ONLY=ON -DENABLE_DOC=OFF -DCMAKE_DISABLE_FIND_PACKAGE_PkgConfig=OFF
  need_built curl@trixie -DCURL_USE_SCHANNEL=ON -DUSE_NGHTTP2=ON -DENABLE_UNICODE=ON -DHTTP_ONLY=ON \
    -DBUILD_{CURL_EXE,EXAMPLES,LIBCURL_DOCS,MISC_DOCS}=OFF -DCURL_USE_{LIBPSL,LIBSSH2,PKGCONFIG}=OFF \
    -DUSE_LIBIDN2=OFF -DCURL_{ZLIB,BROTLI,ZSTD}=OFF -DCMAKE_UNITY_BUILD=ON
  need_cxx_libraries
}

# Wine gets a prefix of its own, with no display, and its server ends with the step.
start_wine() {
  export WINEPREFIX=$ports/wine WINEDEBUG=-all WINEDLLOVERRIDES='mscoree,mshtml,winemenubuilder.exe=' LC_ALL=C.UTF-8
  WINEPATH="$prefix/bin;/usr/x86_64-w64-mingw32/lib;$(dirname "$(x86_64-w64-mingw32-g++-posix -print-libgcc-file-name)")"
  export WINEPATH
  unset DISPLAY
  mkdir -p "$WINEPREFIX"
  wineserver --persistent >/dev/null 2>&1 </dev/null || true
  wine wineboot >"$ports/wine.log" 2>&1 </dev/null
}

# lacks_export DLL PATTERN
lacks_export() {
  local headers
  headers=$(x86_64-w64-mingw32-objdump -p "$1")
  if grep "$2" <<<"$headers"; then
    say "$1 exports more than its interface."
    return 1
  fi
}

# DLLs, installed and used by a stranger's project.
check_windows_dlls() {
  local installed=$root/build/windows-dll/installed consumer=$root/build/windows-dll/consumer
  configure windows-dll "$@" -DBUILD_SHARED_LIBS=ON -DTRIPTYCH_BUILD_COMMAND=OFF \
    -DCMAKE_BUILD_TYPE=Quick
  build windows-dll
  cmake --install "$root/build/windows-dll" --prefix "$installed" >/dev/null
  cmake -S "$root/tests/packaging/consumer" -B "$consumer" -G Ninja "$1" "-DCMAKE_PREFIX_PATH=$installed;$prefix" >/dev/null
  ninja -C "$consumer"
  lacks_export "$installed/bin/libtriptych.dll" _ZN8triptych6detail6Engine
  # It makes its caches in the current folder.
  (cd "$consumer" && WINEPATH="$installed/bin;$WINEPATH" wine ./uses_cache.exe)
  # shellcheck disable=SC2016
  WINEPATH="$installed/bin;$WINEPATH" "$root/build/strict/bin/serve_during" \
    sh -c 'wine "$0" "$IMAGE_URL" | grep "^network 24"' "$consumer/loads_image.exe"
  cmake -S "$root/tests/packaging/consumer/c" -B "$consumer/c" -G Ninja "$1" "-DCMAKE_PREFIX_PATH=$installed" >/dev/null
  ninja -C "$consumer/c"
  lacks_export "$installed/bin/libtriptych_c.dll" '\] _Z'
  # shellcheck disable=SC2016
  WINEPATH="$installed/bin;$WINEPATH" "$root/build/strict/bin/serve_during" \
    sh -c 'wine "$0" "$IMAGE_URL" | grep "^24"' "$consumer/c/loads_from_c.exe"
}

step_windows() {
  local prefix=$ports/windows
  local options=("-DCMAKE_TOOLCHAIN_FILE=$root/tests/ports/windows.cmake" "-DCMAKE_PREFIX_PATH=$prefix"
    -DTRIPTYCH_WERROR=ON -DTRIPTYCH_WITH_{WEBP,GIF}=ON -DTRIPTYCH_WITH_{QT,GTK,SDL}=OFF "$large_batches")
  need_windows_libraries
  need_packages clang-19 clang-tidy-19 python3
  prepare_strict
  build strict command_tests hosting_tests serve_during
  configure windows "${options[@]}" -DCMAKE_BUILD_TYPE=Release
  build windows
  start_wine
  trap 'wineserver --kill' EXIT
  run_tests windows
  # Linux tests that drive the Windows programs, less those about what only POSIX has.
  TRIPTYCH_WINDOWS_PROGRAMS=$root/build/windows/bin run_tests strict \
    -R '^(Windows)?CommandTest|^[A-Za-z]*JobTest|EndingTest|HostingTest.(AProgramMayEnd|ALeakedLoader|APlugin)' \
    -E 'ATerminalGets|CannotBeWrittenWhole|DefaultDirectory|GnuParallel|TheTour|NoInputPuts|OpenSsl'
  lacks_export "$root/build/windows/bin/libguest_plugin.dll" _ZN8triptych
  # All but AVIF, which this build lacks.
  "$root/tests/check_corpus" "$root/../shared/corpus" "$root/build/windows/bin/triptych" \
    apng bmp gif jpeg orientation/{Landscape,Portrait,png,webp} photos pngsuite webp || (($? == 77))
  check_windows_dlls "${options[@]}"
  "$root/tests/lint.py" --windows "$root/build/windows"
  wineserver --kill
  trap - EXIT
}
