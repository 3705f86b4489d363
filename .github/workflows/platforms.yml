# Builds and tests on the systems that tests/run cannot reach. Debian is covered by .ci/run.
name: Windows and macOS

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    name: ${{ matrix.name }}
    runs-on: ${{ matrix.runner }}
    # The first run builds Qt, which takes hours. Later ones find it in the cache.
    timeout-minutes: 360
    strategy:
      fail-fast: false
      matrix:
        include:
          - { name: MSVC, runner: windows-2025, triplet: x64-windows-release }
          - { name: macOS, runner: macos-26, triplet: arm64-osx-release }
    env:
      VCPKG_ROOT: ${{ github.workspace }}/vcpkg
      VCPKG_DEFAULT_BINARY_CACHE: ${{ github.workspace }}/binaries
      VCPKG_DEFAULT_TRIPLET: ${{ matrix.triplet }}
      VCPKG_DEFAULT_HOST_TRIPLET: ${{ matrix.triplet }}
      INSTALLED: ${{ github.workspace }}/installed
      CMAKE_BUILD_PARALLEL_LEVEL: 4
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v5
        with:
          path: triptych
      - uses: actions/checkout@v5
        with:
          repository: microsoft/vcpkg
          ref: "2025.10.17"
          path: vcpkg
      - id: cache
        uses: actions/cache/restore@v4
        with:
          path: binaries
          key: ${{ matrix.triplet }}-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: ${{ matrix.triplet }}-

      - name: Install the tools that vcpkg and the tests need
        if: runner.os == 'macOS'
        run: brew install autoconf autoconf-archive automake libtool nasm nginx parallel

      - name: Build the dependencies
        timeout-minutes: 300
        run: |
          mkdir -p binaries
          if [[ $RUNNER_OS == Windows ]]; then vcpkg/bootstrap-vcpkg.bat -disableMetrics; else vcpkg/bootstrap-vcpkg.sh -disableMetrics; fi
          vcpkg/vcpkg install --x-manifest-root=triptych --x-install-root="$INSTALLED" --clean-after-build \
            --x-feature={tests,qt,qml,brotli,zstd}
      - name: Keep what was built, even if not all of it was
        if: always()
        uses: actions/cache/save@v4
        with:
          path: binaries
          key: ${{ steps.cache.outputs.cache-primary-key }}

      - name: Configure
        run: |
          cmake -S triptych -B build -DCMAKE_BUILD_TYPE=Release -DCMAKE_CONFIGURATION_TYPES=Release \
            --toolchain "$VCPKG_ROOT/scripts/buildsystems/vcpkg.cmake" -DVCPKG_MANIFEST_INSTALL=OFF \
            -DVCPKG_INSTALLED_DIR="$INSTALLED" -DVCPKG_{TARGET,HOST}_TRIPLET="$VCPKG_DEFAULT_TRIPLET" \
            -DTRIPTYCH_WITH_{QT,WEBP,GIF,BROTLI,ZSTD}=ON -DTRIPTYCH_WITH_{AVIF,HEIC,JXL,TIFF,SVG,FFMPEG,GTK,SDL}=OFF

      # Separate steps, so that a failure says how far things work.
      - name: Build the libraries and the command
        run: cmake --build build --config Release --target triptych_cli triptych_c
      - name: Build the Qt adapter
        run: cmake --build build --config Release --target triptych_qt_widgets triptych_qt_quick
      - name: Build the tests and the examples
        run: cmake --build build --config Release
      - name: Test
        env:
          QT_PLUGIN_PATH: ${{ env.INSTALLED }}/${{ matrix.triplet }}/Qt6/plugins
          QML_IMPORT_PATH: ${{ env.INSTALLED }}/${{ matrix.triplet }}/Qt6/qml
        run: |
          if [[ $RUNNER_OS == Windows ]]; then
            PATH=$(cygpath "$INSTALLED/$VCPKG_DEFAULT_TRIPLET/bin"):$PATH
            export QT_QPA_FONTDIR=$WINDIR/Fonts
          fi
          # The tests of packaging use Debian's tools.
          ctest --test-dir build -C Release -j 4 --output-on-failure --no-tests=error -LE packaging
