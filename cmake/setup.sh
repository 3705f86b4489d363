# shellcheck shell=bash
# What demo/run, tests/run and the benchmarks share: installing packages, and building.
# All of it reports on standard error, so that a program's own output stays clean.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

build_packages=(g++ cmake ninja-build ccache pkgconf libcurl4-openssl-dev libssl-dev libidn2-dev
  zlib1g-dev libspdlog-dev libxxhash-dev libjpeg62-turbo-dev libpng-dev libwebp-dev libgif-dev
  libavif-dev liblcms2-dev libhwy-dev libisal-dev libcli11-dev nlohmann-json3-dev
  libcpp-httplib-dev libbrotli-dev libzstd-dev libheif-dev libjxl-dev libtiff-dev librsvg2-dev
  libavformat-dev)
test_packages=(libgtest-dev libgmock-dev libokhttp-java default-jdk-headless
  openssl git dpkg-dev file parallel ffmpeg)
qt_packages=(qt6-base-dev qt6-declarative-dev qt6-qpa-plugins qml6-module-qtquick
  qml6-module-qtqml qml6-module-qtqml-workerscript qml6-module-qtquick-layouts qml6-module-qtquick-window
  fonts-dejavu-core xvfb xauth libgl1-mesa-dri)
gtk_packages=(libgtk-4-dev libgirepository1.0-dev gobject-introspection fonts-dejavu-core)
gtk_test_packages=(python3-gi gir1.2-gtk-4.0 gir1.2-adw-1 xvfb libgl1-mesa-dri)
gallery_packages=(libsdl2-dev libimgui-dev libstb-dev)
bench_packages=(qt6-base-dev libvips-dev libvips-tools libsoup-3.0-dev curl time)
clang_packages=(clang-19 libclang-rt-19-dev)

# Quicker from nothing on few cores, and slower after an edit.
large_batches=-DCMAKE_UNITY_BUILD_BATCH_SIZE=30
sanitizer_options=(-DCMAKE_BUILD_TYPE=Sanitize "-DCMAKE_CXX_FLAGS_SANITIZE=-O1 -g1"
  -DTRIPTYCH_WERROR=ON -DTRIPTYCH_WITH_SDL=OFF "$large_batches")
asan_options=("${sanitizer_options[@]}" -DTRIPTYCH_SANITIZE=address,undefined -DTRIPTYCH_FUZZ=ON
  -DCMAKE_C_COMPILER=clang-19 -DCMAKE_CXX_COMPILER=clang++-19)
export LSAN_OPTIONS=suppressions=$root/tests/support/lsan.supp:print_suppressions=0

say() { printf '%s\n' "$*" >&2; }

as_root() {
  if [[ $(id -u) == 0 ]]; then "$@"; else sudo "$@"; fi
}

is_installed() {
  # Any flavour of libcurl will do, and installing ours would remove the user's.
  [[ $1 == libcurl4-openssl-dev ]] && command -v curl-config >/dev/null && return
  [[ $1 == default-jdk-headless ]] && command -v javac >/dev/null && return
  dpkg-query -W -f '${db:Status-Status}\n' "$1" 2>/dev/null | grep -qx installed
}

need_packages() {
  if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    say "This is not Debian. If the build fails, install what Debian calls:" "$@"
    return
  fi
  local package missing=()
  for package in "$@"; do is_installed "$package" || missing+=("$package"); done
  ((${#missing[@]})) || return 0
  if [[ $(id -u) != 0 ]] && ! command -v sudo >/dev/null; then
    say "Please have these installed: apt-get install ${missing[*]}"
    exit 1
  fi
  say "Installing: ${missing[*]}"
  as_root apt-get update -qq >&2 </dev/null
  as_root env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2 </dev/null
}

# Installing nginx would start a web server on port 80, so its package is only unpacked.
need_nginx() {
  local tools=$root/build/tools
  export PATH=$PATH:/usr/sbin:$tools/usr/sbin
  command -v nginx >/dev/null && return
  command -v apt-get >/dev/null || { say "Install nginx to run the tests that use it."; return; }
  say "Unpacking nginx into build/tools"
  mkdir -p "$tools"
  (
    cd "$tools" || exit
    apt-get download -qq nginx || { as_root apt-get update -qq && apt-get download -qq nginx; }
    dpkg-deb -x nginx_*.deb . && rm nginx_*.deb
  ) >&2 </dev/null
}

# configure NAME [CMAKE_OPTION...] prepares build/NAME.
configure() {
  local directory=$root/build/$1 options="${*:2}"
  [[ -f $directory/build.ninja && $(cat "$directory/options" 2>/dev/null) == "$options" ]] && return
  mkdir -p "$directory"
  if ! cmake -S "$root" -B "$directory" -G Ninja "${@:2}" >"$directory/configure.log" 2>&1; then
    cat "$directory/configure.log" >&2
    exit 1
  fi
  printf '%s' "$options" >"$directory/options"
}

# build NAME [TARGET...] says nothing when there is nothing to do.
build() {
  local directory=$root/build/$1
  [[ $(ninja -C "$directory" -n "${@:2}" 2>&1 </dev/null) == *"no work to do"* ]] && return
  say "Building build/$1"
  ninja -C "$directory" -j "$(nproc)" "${@:2}" >&2 </dev/null
}
