triptych_add_library(codecs
  animation.cpp
  codec.cpp
  copies_reader.cpp
  frame_renderer.cpp
  lazy_library.cpp
  registry.cpp
  scratch.cpp
  sized_reader.cpp
  sniff.cpp
  transformation.cpp
  truncation.cpp
  formats/iso_boxes.cpp
  formats/blurhash.cpp
  formats/bmp.cpp
  formats/bmp_header.cpp
  formats/canvas.cpp
  formats/deflater.cpp
  formats/exif.cpp
  formats/ico.cpp
  formats/png_assembly.cpp
  formats/png_chunks.cpp
  formats/png_fast.cpp
  formats/png_filters.cpp
  formats/png_libpng.cpp
  formats/png_reader.cpp
  formats/png_stream_check.cpp
  formats/png_writer.cpp
  formats/thumbhash.cpp
  jpeg/coefficient_plane.cpp
  jpeg/coefficients.cpp
  jpeg/frame.cpp
  jpeg/huffman.cpp
  jpeg/layout.cpp
  jpeg/libjpeg_reader.cpp
  jpeg/preview.cpp
  jpeg/progressive_ac.cpp
  jpeg/progressive_dc.cpp
  jpeg/reader.cpp
  jpeg/scan_data.cpp
  jpeg/sequential.cpp
  jpeg/standard_tables.cpp
  jpeg/thumbnail.cpp
  jpeg/writer.cpp
  pixels/blur.cpp
  pixels/color_conversion.cpp
  pixels/color_meaning.cpp
  pixels/color_profile.cpp
  pixels/deep_converter.cpp
  pixels/geometry.cpp
  pixels/lab.cpp
  pixels/lanczos.cpp
  pixels/orientation.cpp
  pixels/pixel_format.cpp
  pixels/plane_kernels.cpp
  pixels/plane_resizer.cpp
  pixels/resize_kernels.cpp
  pixels/resizer.cpp
  pixels/tone_mapping.cpp
  raw/format.cpp
  raw/previews.cpp
  raw/reader.cpp
  svg/encodings.cpp
  svg/xml_tags.cpp
  tiff/directory.cpp
  excerpt/excerpt.cpp
  excerpt/fields.cpp
  excerpt/sparse_copy.cpp
  media/signatures.cpp
  raw/parts.cpp)
triptych_add_system_sources(triptych_codecs WINDOWS system/windows.cpp POSIX system/posix.cpp
                            LINUX system/linux.cpp PLAIN_POSIX system/plain_posix.cpp)
triptych_optimise_by_default(triptych_codecs)
triptych_link_modules(codecs libjpeg libpng lcms2 libhwy zlib)
target_link_libraries(triptych_codecs PRIVATE Threads::Threads ${CMAKE_DL_LIBS})

# Highway includes these files again for each instruction set.
set_source_files_properties(formats/png_filters.cpp jpeg/progressive_ac.cpp pixels/plane_kernels.cpp
                            pixels/resize_kernels.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
# Fusing rounds differently, so pictures would depend on the processor.
target_compile_options(triptych_codecs PRIVATE $<$<CXX_COMPILER_ID:GNU,Clang,AppleClang>:-ffp-contract=off>)
# On Windows GCC does not align the stack for AVX, yet it spills as if it did.
if(MINGW AND CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  target_compile_options(triptych_codecs PRIVATE -Wa,-muse-unaligned-vector-move)
endif()

if(TRIPTYCH_HAS_ISAL)
  target_sources(triptych_codecs PRIVATE formats/isal_streams.cpp)
  triptych_link_modules(codecs libisal)
else()
  target_sources(triptych_codecs PRIVATE formats/zlib_streams.cpp)
endif()
if(TRIPTYCH_HAS_WEBP)
  target_sources(triptych_codecs PRIVATE formats/webp.cpp formats/webp_scaled.cpp formats/webp_thumbnail.cpp)
  target_compile_definitions(triptych_codecs PRIVATE TRIPTYCH_HAS_WEBP)
  triptych_link_modules(codecs libwebpdemux libwebp)
endif()
if(TRIPTYCH_HAS_GIF)
  target_sources(triptych_codecs PRIVATE formats/gif.cpp)
  target_compile_definitions(triptych_codecs PRIVATE TRIPTYCH_HAS_GIF)
  target_link_libraries(triptych_codecs PRIVATE GIF::GIF)
endif()
triptych_add_lazy_format(AVIF libavif formats/avif.cpp)
triptych_add_lazy_format(HEIC libheif
  heif/extract.cpp heif/file.cpp heif/item_rows.cpp heif/libheif.cpp heif/reader.cpp heif/view.cpp)
triptych_add_lazy_format(JXL libjxl formats/jxl.cpp)
triptych_add_lazy_format(TIFF libtiff-4
  tiff/file.cpp tiff/page.cpp tiff/pixels.cpp tiff/reader.cpp tiff/rows.cpp tiff/samples.cpp)
triptych_add_lazy_format(SVG librsvg-2.0
  svg/bounded_work.cpp svg/css.cpp svg/document.cpp svg/edits.cpp svg/embedded_images.cpp svg/layers.cpp svg/lengths.cpp
  svg/librsvg.cpp svg/reader.cpp svg/scales.cpp svg/source.cpp svg/styles.cpp
  svg/workarounds.cpp)
triptych_add_lazy_format(FFMPEG "libavformat;libavcodec;libavutil"
  media/covers.cpp media/demuxer.cpp media/ffmpeg.cpp media/frame_colors.cpp media/frame_decoder.cpp media/frame_reader.cpp
  media/frame_search.cpp media/media.cpp media/mp4_boxes.cpp media/mp4_track.cpp media/mp4_view.cpp
  media/patched_file.cpp media/video_stream.cpp)
