# shellcheck shell=bash
# Builds a port's dependencies from Debian's source packages. They are kept outside the checkout, and
# each is built once.

ports=${TRIPTYCH_PORTS:-${XDG_CACHE_HOME:-$HOME/.cache}/triptych-ports}

# The mirror and release that this machine's apt uses, as "URL RELEASE".
debian_archive() {
  local release
  release=$(source /etc/os-release && printf '%s' "$VERSION_CODENAME")
  # shellcheck disable=SC2016
  local query=(apt-get indextargets --format '$(REPO_URI) $(RELEASE)' 'Identifier: Packages' "Codename: $release")
  [[ -n $("${query[@]}") ]] || as_root apt-get update -qq >&2 </dev/null
  "${query[@]}" | sed -n 1p
}

# source_of PACKAGE[@RELEASE] prints its folder. The machine's own list of sources is left alone.
source_of() {
  local sources=$ports/sources mirror release
  local apt=(apt-get -qq -o "Dir::Etc::SourceList=$sources/sources.list" -o Dir::Etc::SourceParts=-
    -o "Dir::State::Lists=$sources/lists" -o Dir::Cache::pkgcache= -o Dir::Cache::srcpkgcache=
    -o APT::Sandbox::User="$(id -un)" -o Acquire::Retries=3 -o APT::Get::List-Cleanup=0)
  if [[ ! -e $sources/$1/done ]]; then
    rm -rf "${sources:?}/$1"
    mkdir -p "$sources/$1" "$sources/lists/partial"
    read -r mirror release < <(debian_archive)
    [[ $1 != *@* ]] || release=${1#*@}
    printf 'deb-src %s %s main\n' "$mirror" "$release" >"$sources/sources.list"
    (cd "$sources/$1" && "${apt[@]}" update && "${apt[@]}" source "${1%@*}" && touch done) >&2 </dev/null || return
  fi
  printf '%s' "$sources/$1"/*/
}

# once NAME COMMAND... runs the command in an empty folder, unless it has succeeded for $prefix.
once() {
  local name=$1 work=$prefix/work
  [[ $(cat "$prefix/built/$name" 2>/dev/null) == "${*:2}" ]] && return
  say "Building $name into $prefix"
  rm -rf "$work"
  mkdir -p "$work" "$prefix/built"
  if ! (cd "$work" && "${@:2}") >"$prefix/build.log" 2>&1 </dev/null; then
    tail -n 40 "$prefix/build.log" >&2
    exit 1
  fi
  printf '%s' "${*:2}" >"$prefix/built/$name"
}

# cmake_from FOLDER CMAKE_OPTION... builds for $toolchain, and installs into $prefix. It finds what is
# there, and in any $base_prefix.
cmake_from() {
  cmake -S "$1" -B . -G Ninja --toolchain "$root/tests/ports/$toolchain.cmake" -DCMAKE_BUILD_TYPE=Release \
    -DCMAKE_INSTALL_PREFIX="$prefix" -DCMAKE_INSTALL_LIBDIR:STRING=lib -DCMAKE_PREFIX_PATH="$prefix${base_prefix:+;$base_prefix}" \
    -DCMAKE_POSITION_INDEPENDENT_CODE=ON -DBUILD_TESTING=OFF "${@:2}" && ninja install
}

cmake_package() {
  local folder
  folder=$(source_of "$1") && cmake_from "$folder" "${@:2}"
}

# need_built PACKAGE CMAKE_OPTION...
need_built() { once "$1" cmake_package "$@"; }

# Those whose interface is C++, and so depends on the standard library.
need_cxx_libraries() {
  need_built fmtlib -DFMT_TEST=OFF -DFMT_DOC=OFF
  need_built spdlog -DSPDLOG_FMT_EXTERNAL=ON -DSPDLOG_BUILD_EXAMPLE=OFF -DSPDLOG_BUILD_TESTS=OFF
  need_built googletest -DCMAKE_CXX_STANDARD=20 -DCMAKE_CXX_FLAGS_RELEASE=-O0
  need_built cpp-httplib -DHTTPLIB_COMPILE=ON -DHTTPLIB_USE_{OPENSSL,ZLIB,BROTLI}_IF_AVAILABLE=OFF
}
