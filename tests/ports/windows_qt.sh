# shellcheck shell=bash
# Windows with all that CI has no time to build: Qt, and the optional formats. They have a prefix of their own.

# need_dll PACKAGE CMAKE_OPTION...
need_dll() { need_built "$@" -DBUILD_SHARED_LIBS=ON -DCMAKE_DISABLE_FIND_PACKAGE_PkgConfig=OFF; }

# Debian's source lacks the Wintab headers, which Qt's plugin for Windows needs. Wine has its own.
add_wintab_headers() {
  local wine=/usr/include/wine/wine/windows
  mkdir -p "$1" && cp $wine/pktdef.h "$1" &&
    printf '%s\n' '#define API WINAPI' '#define DECL_WINELIB_TYPE_AW(type) typedef type##W type;' \
      "#include \"$wine/wintab.h\"" >"$1/wintab.h"
}

# Qt's build tools come from this machine's Qt, which is of the same version.
need_windows_qt() {
  need_packages qt6-base-dev qt6-base-dev-tools fonts-dejavu-core libwine-dev
  add_wintab_headers "$(source_of qt6-base)/src/3rdparty/wintab"
  need_dll qt6-base -DQT_HOST_PATH=/usr "-DQT_HOST_PATH_CMAKE_DIR=/usr/lib/$(gcc -dumpmachine)/cmake" \
    -DCMAKE_{C,CXX}_FLAGS_RELEASE='-O1 -DNDEBUG' -DQT_USE_DEFAULT_CMAKE_OPTIMIZATION_FLAGS=ON \
    -DQT_BUILD_{EXAMPLES,TESTS}=OFF -DINPUT_opengl=no -DFEATURE_schannel=ON -DFEATURE_system_{zlib,png,jpeg}=OFF \
    -DFEATURE_{concurrent,dbus,sql,testlib,xml,printsupport,vulkan,openssl,pkg_config,zstd,brotli}=OFF
}

build_zstd() {
  local folder
  folder=$(source_of libzstd) && cmake_from "$folder/build/cmake" -DZSTD_BUILD_{PROGRAMS,STATIC}=OFF
}

build_dav1d() {
  local folder
  folder=$(source_of dav1d) &&
    meson setup . "$folder" --cross-file "$root/tests/ports/windows.meson" --prefix "$prefix" --libdir lib \
      -Denable_{tools,tests}=false && ninja install
}

# build_ffmpeg CONFIGURE_OPTION...
build_ffmpeg() {
  local folder
  folder=$(source_of ffmpeg) &&
    "$folder/configure" --prefix="$prefix" --target-os=mingw32 --arch=x86_64 --cross-prefix=x86_64-w64-mingw32- \
      --cc=x86_64-w64-mingw32-gcc-posix --pkg-config=pkg-config "$@" && make -j "$(nproc)" install
}

# librsvg is left out: it needs Rust for Windows, and GLib, Cairo and Pango beneath it.
need_windows_formats() {
  local decoders=cinepak,dnxhd,dvvideo,ffv1,ffvhuff,flv,h263,h264,hevc,huffyuv,libdav1d,mjpeg,mpeg1video,mpeg2video
  decoders+=,mpeg4,msmpeg4v1,msmpeg4v2,msmpeg4v3,msvideo1,png,prores,qtrle,rawvideo,svq3,theora,utvideo,vc1,vp8,vp9
  decoders+=,wmv1,wmv2,wmv3
  need_packages meson
  need_dll brotli -DBROTLI_DISABLE_TESTS=ON
  once zstd build_zstd
  need_dll xz-utils
  need_dll tiff -Dtiff-{tools,tests,contrib,docs}=OFF -Dcxx=OFF
  once dav1d build_dav1d
  need_dll libavif@trixie -DAVIF_CODEC_DAV1D=SYSTEM -DAVIF_LIBYUV=OFF
  need_dll libde265 -DENABLE_{SDL,DECODER,ENCODER}=OFF
  need_dll libheif -DWITH_{EXAMPLES,X265,AOM_DECODER,AOM_ENCODER,DAV1D,SvtEnc,RAV1E}=OFF -DENABLE_PLUGIN_LOADING=OFF
  need_dll jpeg-xl -DJPEGXL_FORCE_SYSTEM_{BROTLI,HWY,LCMS2}=ON -DJPEGXL_BUNDLE_LIBPNG=OFF \
    -DJPEGXL_ENABLE_{TOOLS,DOXYGEN,MANPAGES,BENCHMARK,EXAMPLES,JNI,SJPEG,OPENEXR,SKCMS,TCMALLOC}=OFF
  once ffmpeg build_ffmpeg --disable-{everything,autodetect,static,programs,doc,debug,network} \
    --disable-{avdevice,avfilter,swscale,swresample} \
    --enable-{shared,zlib,libdav1d,parsers,bsfs} "--enable-decoder=$decoders" \
    --enable-demuxer=aac,aiff,ape,asf,avi,flac,matroska,mov,mp3,mpegts,ogg,wav,wv
}

# Wine's desktop keeps the standard error of the first program to make a window, so ctest would think
# that test still running. Here rundll32 is the first, and an idle cmd keeps the desktop from ending.
start_wine_desktop() {
  coproc { wine cmd >/dev/null 2>&1; }
  wine rundll32 >>"$ports/wine.log" 2>&1 </dev/null
}

step_windows_qt() {
  local prefix=$ports/windows bin=$root/build/windows-qt/bin
  need_windows_libraries
  local base_prefix=$prefix toolchain=windows
  prefix=$ports/windows-qt
  PKG_CONFIG_LIBDIR=$prefix/lib/pkgconfig:$base_prefix/lib/pkgconfig need_windows_formats
  PKG_CONFIG_LIBDIR=$prefix/lib/pkgconfig need_windows_qt
  configure windows-qt --toolchain "$root/tests/ports/windows.cmake" "-DCMAKE_PREFIX_PATH=$prefix;$base_prefix" \
    -DCMAKE_BUILD_TYPE=Release -DBUILD_SHARED_LIBS=ON -DTRIPTYCH_TEST_DLLS=ON -DTRIPTYCH_WERROR=ON "$large_batches" \
    -DTRIPTYCH_WITH_{WEBP,GIF,AVIF,HEIC,JXL,TIFF,FFMPEG,BROTLI,ZSTD,QT}=ON -DTRIPTYCH_WITH_{SVG,GTK,SDL}=OFF
  build windows-qt
  start_wine
  trap 'wineserver --kill' EXIT
  start_wine_desktop
  WINEPATH+=";$base_prefix/bin"
  QT_QPA_FONTDIR=Z:/usr/share/fonts/truetype/dejavu run_tests windows-qt
  "$root/tests/check_corpus" "$root/../shared/corpus" "$bin/triptych" || (($? == 77))
  "$root/tests/check_corpus" "$root/../shared/more-formats" "$bin/triptych" heic ico jxl tiff || (($? == 77))
  TRIPTYCH_FLAGS=--media "$root/tests/check_corpus" "$root/../shared/media" "$bin/triptych" || (($? == 77))
  wineserver --kill
  trap - EXIT
}
