#include "codecs/jpeg/libjpeg_reader.h"

#include <algorithm>
#include <array>

#include "codecs/byte_reader.h"
#include "codecs/jpeg/layout.h"
#include "codecs/jpeg/libjpeg_errors.h"

namespace triptych::detail {
namespace {

/// Feeds libjpeg the data, then as many end markers as it asks for.
class EndlessSource : public jpeg_source_mgr {
 public:
  explicit EndlessSource(ByteView data) : jpeg_source_mgr(), data_(data) {
    init_source = term_source = [](j_decompress_ptr) {};
    resync_to_restart = jpeg_resync_to_restart;
    fill_input_buffer = [](j_decompress_ptr codec) -> boolean {
      static_cast<EndlessSource*>(codec->src)->advance();
      return TRUE;
    };
    skip_input_data = [](j_decompress_ptr codec, long count) {
      const auto skipped = std::min<std::size_t>(std::max(0L, count), codec->src->bytes_in_buffer);
      codec->src->next_input_byte += skipped;
      codec->src->bytes_in_buffer -= skipped;
    };
  }

  /// Goes on at the same place in a copy of the data.
  void switchTo(ByteView copy) { next_input_byte = copy.data() + copy.size() - bytes_in_buffer; }
  void dropLast(std::size_t count) { bytes_in_buffer -= std::min(count, bytes_in_buffer); }
  bool ranOut() const { return fillCount_ > 1; }

 private:
  void advance() {
    static constexpr std::array<std::uint8_t, 2> kEndMarker = {0xff, JPEG_EOI};
    const ByteView piece = fillCount_++ == 0 ? data_ : kEndMarker;
    next_input_byte = piece.data();
    bytes_in_buffer = piece.size();
  }

  ByteView data_;
  std::size_t fillCount_ = 0;
};

class Decompressor : public LibjpegReader {
 public:
  Decompressor(ByteView data, const DecodeLimits& limits)
      : data_(data), limits_(limits), source_(data) {
    codec_.err = &errors_;
    errors_.guard([&] { jpeg_create_decompress(&codec_); });
    codec_.src = &source_;
    codec_.client_data = this;
    // A cut file makes libjpeg run out of bits; so does a damaged one, which browsers still show.
    errors_.emit_message = [](j_common_ptr codec, int /*level*/) {
      auto* self = static_cast<Decompressor*>(codec->client_data);
      if (codec->err->msg_code == JWRN_HIT_MARKER && self->source_.ranOut()) self->starved_ = true;
    };
  }
  Decompressor(const Decompressor&) = delete;
  Decompressor& operator=(const Decompressor&) = delete;
  ~Decompressor() override { jpeg_destroy_decompress(&codec_); }

  void readHeader() {
    try {
      errors_.guard([&] { jpeg_read_header(&codec_, TRUE); });
    } catch (const DecodeError&) {
      if (source_.ranOut()) throwTruncated();
      throw;
    }
    if (source_.ranOut()) throwTruncated();
    JpegMetadata metadata = readJpegMetadata(data_, limits_.maxMetadataBytes);
    header_.format = "jpeg";
    header_.size = {static_cast<int>(codec_.image_width), static_cast<int>(codec_.image_height)};
    header_.channels = codec_.num_components == 4 ? Channels::Cmyk : Channels::Opaque;
    header_.grey = codec_.num_components == 1;
    header_.orientation = metadata.orientation;
    header_.iccProfile = std::move(metadata.iccProfile);
  }

  const ImageHeader& header() const override { return header_; }

  bool isGreyOrYcc() const override {
    return codec_.jpeg_color_space == JCS_GRAYSCALE || codec_.jpeg_color_space == JCS_YCbCr;
  }

  ReadPlan plan(double reduction) override {
    boolean multipleScans = FALSE;
    errors_.guard([&] { multipleScans = jpeg_has_multiple_scans(&codec_); });
    if (codec_.progressive_mode) mended_ = withoutStrayMarkers(data_);
    if (!mended_.empty()) source_.switchTo(data_ = mended_);
    if (multipleScans || codec_.arith_code) {
      const JpegLayout layout = scanJpegLayout(data_, limits_.maxJpegScans);
      lacksEndMarker_ = !layout.complete;
      if (lacksEndMarker_) source_.dropLast(data_.size() - layout.usableBytes);
      // An arithmetic decoder reads on through zeros without complaint.
      if (lacksEndMarker_ && codec_.arith_code) noteCut();
    }

    // libjpeg-turbo has SIMD for only these scales. They are box filters, which turn fine detail
    // into false stripes unless a factor of two is left for the resizer.
    const int shrink = reduction >= 16 ? 8 : reduction >= 8 ? 4 : reduction >= 4 ? 2 : 1;
    codec_.scale_num = 1;
    codec_.scale_denom = shrink;
    codec_.out_color_space = header_.channels == Channels::Cmyk ? JCS_CMYK : JCS_EXT_RGBA;
    codec_.buffered_image = multipleScans;
    const std::uint64_t rowBuffers = std::uint64_t{codec_.image_width} * 4 * 64;
    return {shrink, rowBuffers + (multipleScans ? coefficientBytes() : 0)};
  }

  void readFrame(RowSink& sink) override {
    errors_.guard([&] { jpeg_start_decompress(&codec_); });
    if (codec_.buffered_image) absorbScans(sink);
    Bytes row(std::size_t{codec_.output_width} * 4);
    JSAMPROW rows[] = {row.data()};
    while (codec_.output_scanline < codec_.output_height) {
      errors_.guard([&] { jpeg_read_scanlines(&codec_, rows, 1); });
      if (starved_ && !codec_.buffered_image) throwTruncated();
      sink.write(row);
    }
    if (isCut_) throwTruncated();
  }

 private:
  void noteCut() {
    if (!limits_.acceptPartial) throwTruncated();
    isCut_ = true;
  }

  bool hasEveryScan() const {
    for (int index = 0; index < codec_.num_components; ++index) {
      if (codec_.comp_info[index].quant_table == nullptr) return false;
      // These are the lowest bits that have come.
      if (codec_.progressive_mode && std::ranges::count(codec_.coef_bits[index], 0) < DCTSIZE2)
        return false;
    }
    return true;
  }

  // Step by step, because all the scans come before the first row and can take seconds.
  void absorbScans(RowSink& sink) {
    for (int status = JPEG_SUSPENDED; status != JPEG_REACHED_EOI;) {
      sink.throwIfCancelled();
      errors_.guard([&] { status = jpeg_consume_input(&codec_); });
    }
    if (starved_ || (lacksEndMarker_ && !hasEveryScan())) noteCut();
    errors_.guard([&] { jpeg_start_output(&codec_, codec_.input_scan_number); });
  }

  std::uint64_t coefficientBytes() const {
    std::uint64_t blocks = 0;
    for (const jpeg_component_info& component :
         std::span(codec_.comp_info, codec_.num_components)) {
      blocks += std::uint64_t{component.width_in_blocks} * component.height_in_blocks;
    }
    return blocks * sizeof(JBLOCK);
  }

  ByteView data_;
  Bytes mended_;
  DecodeLimits limits_;
  JpegErrors errors_;
  EndlessSource source_;
  jpeg_decompress_struct codec_{};
  ImageHeader header_;
  bool starved_ = false, lacksEndMarker_ = false, isCut_ = false;
};

}  // namespace

std::unique_ptr<LibjpegReader> LibjpegReader::open(ByteView data, const DecodeLimits& limits) {
  auto reader = std::make_unique<Decompressor>(data, limits);
  reader->readHeader();
  return reader;
}

}  // namespace triptych::detail
