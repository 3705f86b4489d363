# shellcheck shell=bash
# Cross-compiled for arm64, and run under qemu-user.

# Unpacked rather than installed, so that the machine's own packages are left alone.
unpack_arm64_libraries() {
  local apt=(apt-get -qq -o "Dir::State=$PWD" -o "Dir::State::status=$PWD/status" -o "Dir::Cache=$PWD"
    -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o APT::Sandbox::User="$(id -un)" -o Acquire::Retries=3)
  local file link
  mkdir -p lists/partial archives/partial && touch status &&
    "${apt[@]}" update && "${apt[@]}" install -y --download-only --no-install-recommends "$@" || return
  for file in archives/*.deb; do dpkg-deb -x "$file" "$TRIPTYCH_SYSROOT" || return; done
  find "$TRIPTYCH_SYSROOT" -type l -lname '/*' | while read -r link; do
    ln -snf "$TRIPTYCH_SYSROOT$(readlink "$link")" "$link"
  done
}

# Tests start programs too, so the kernel must know what to do with them. It is told in a namespace of
# the command's own, which needs Linux 6.7.
with_emulation() {
  # shellcheck disable=SC2016
  unshare --user --map-root-user --mount sh -ec '
    mount -t binfmt_misc none /proc/sys/fs/binfmt_misc
    cat /usr/lib/binfmt.d/qemu-aarch64.conf >/proc/sys/fs/binfmt_misc/register
    exec "$@"' sh "$@"
}

step_arm64() {
  local prefix=$ports/arm64 package libraries=(libc6-dev libstdc++6 libgtest-dev libgmock-dev)
  export TRIPTYCH_SYSROOT=$prefix/root QEMU_LD_PREFIX=$prefix/root
  for package in "${build_packages[@]}"; do [[ $package != *-dev ]] || libraries+=("$package"); done
  need_packages g++-aarch64-linux-gnu qemu-user-static
  once libraries unpack_arm64_libraries "${libraries[@]}"
  configure arm64 --toolchain "$root/tests/ports/arm64.cmake" -DCMAKE_BUILD_TYPE=Release -DTRIPTYCH_WERROR=ON \
    -DTRIPTYCH_INSTALL=OFF -DTRIPTYCH_WITH_{WEBP,GIF,AVIF,HEIC,JXL,TIFF,SVG}=ON -DTRIPTYCH_WITH_{QT,GTK,SDL}=OFF
  build arm64
  with_emulation ctest --test-dir "$root/build/arm64" -j "$(nproc)" --output-on-failure --no-tests=error
  [[ -d $root/../shared/corpus ]] || { say "No corpus, so the pictures are not compared."; return; }
  configure test -DCMAKE_BUILD_TYPE=Release
  build test triptych_cli
  with_emulation "$root/tests/ports/same_pictures.py" "$root"/build/{test,arm64}/bin/triptych \
    "$root"/../shared/{corpus,more-formats}
}
