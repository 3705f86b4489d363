#include <gif_lib.h>

#include <array>
#include <cstring>
#include <optional>

#include "codecs/byte_reader.h"
#include "codecs/decode_limits.h"
#include "codecs/formats/builtin.h"
#include "codecs/formats/canvas.h"
#include "src/support/c_handle.h"

namespace triptych::detail {
namespace {

void closeGif(GifFileType* gif) { DGifCloseFile(gif, nullptr); }

struct GifFrame {
  FramePlacement placement{.blend = Blend::Over};
  std::chrono::milliseconds delay{};
  int transparentIndex = NO_TRANSPARENT_COLOR;
};

/// One pass over a GIF's blocks with giflib's sequential interface.
class GifStream {
 public:
  explicit GifStream(ByteView data) : unread_(data) {
    int error = 0;
    gif_.reset(DGifOpen(this, supply, &error));
    if (!gif_) fail(error);
  }
  GifStream(const GifStream&) = delete;
  GifStream& operator=(const GifStream&) = delete;

  Size screenSize() const { return {gif_->SWidth, gif_->SHeight}; }
  /// What the blocks so far say.
  int loopCount() const { return loopCount_; }

  /// Reads up to the next frame's pixels. Nothing at the end, or at rubbish in place of a block.
  std::optional<GifFrame> nextFrame() {
    GifFrame frame;
    GifRecordType type = UNDEFINED_RECORD_TYPE;
    while (DGifGetRecordType(gif_.get(), &type) == GIF_OK && type != TERMINATE_RECORD_TYPE) {
      if (type == EXTENSION_RECORD_TYPE) {
        readExtension(frame);
        continue;
      }
      check(DGifGetImageHeader(gif_.get()));
      const GifImageDesc& image = gif_->Image;
      frame.placement.x = image.Left;
      frame.placement.y = image.Top;
      frame.placement.size = {image.Width, image.Height};
      return frame;
    }
    return std::nullopt;
  }

  /// Moves past the frame's data. Returns where it ends, as the number of bytes after it.
  std::size_t skipPixels() {
    GifByteType* block = nullptr;
    do {
      check(DGifGetCodeNext(gif_.get(), &block));
    } while (block != nullptr);
    return unread_.size();
  }

  /// False if the data ends early or is damaged; browsers leave the rest of such a frame undrawn.
  bool readLine(std::span<std::uint8_t> indices) {
    return DGifGetLine(gif_.get(), indices.data(), static_cast<int>(indices.size())) == GIF_OK;
  }

  void resumeAt(ByteView rest) { unread_ = rest; }
  bool interlaced() const { return gif_->Image.Interlace; }

  std::span<const GifColorType> colors() const {
    const ColorMapObject* map = gif_->Image.ColorMap ? gif_->Image.ColorMap : gif_->SColorMap;
    if (map == nullptr) return {};
    return {map->Colors, static_cast<std::size_t>(map->ColorCount)};
  }

 private:
  static int supply(GifFileType* gif, GifByteType* out, int wanted) {
    ByteView& unread = static_cast<GifStream*>(gif->UserData)->unread_;
    const std::size_t count = std::min<std::size_t>(wanted, unread.size());
    std::copy_n(unread.begin(), count, out);
    unread = unread.subspan(count);
    return static_cast<int>(count);
  }

  [[noreturn]] void fail(int error) const {
    if (unread_.empty()) throwTruncated();
    const char* message = GifErrorString(error);
    throw DecodeError(concat("GIF: ", message ? message : "the data is damaged"));
  }

  void check(int status) const {
    if (status != GIF_OK) fail(gif_->Error);
  }

  void readExtension(GifFrame& frame) {
    int code = 0;
    GifByteType* block = nullptr;
    check(DGifGetExtension(gif_.get(), &code, &block));
    bool looping = false;
    while (block != nullptr) {
      const ByteView bytes(block + 1, block[0]);
      if (code == GRAPHICS_EXT_FUNC_CODE && bytes.size() >= 4) readControl(bytes, frame);
      if (looping && bytes.size() >= 3 && bytes[0] == 1) {
        // The file counts repeats, after the first play.
        const int repeats = ByteReader(bytes, ByteOrder::Little).skip(1).u16();
        loopCount_ = repeats == 0 ? 0 : repeats + 1;
      }
      looping |= code == APPLICATION_EXT_FUNC_CODE &&
                 (asText(bytes) == "NETSCAPE2.0" || asText(bytes) == "ANIMEXTS1.0");
      check(DGifGetExtensionNext(gif_.get(), &block));
    }
  }

  static void readControl(ByteView bytes, GifFrame& frame) {
    GraphicsControlBlock control{};
    DGifExtensionToGCB(4, bytes.data(), &control);
    frame.delay = std::chrono::milliseconds(10 * control.DelayTime);
    frame.transparentIndex = control.TransparentColor;
    // Some encoders write 4 for "previous".
    const bool restores = control.DisposalMode == DISPOSE_PREVIOUS || control.DisposalMode == 4;
    frame.placement.disposal = restores ? Disposal::RestorePrevious
                               : control.DisposalMode == DISPOSE_BACKGROUND ? Disposal::Clear
                                                                            : Disposal::Keep;
  }

  ByteView unread_;
  CHandle<GifFileType, closeGif> gif_;
  int loopCount_ = 1;
};

/// The row that comes `sequence`th in an interlaced frame.
int interlacedRow(int sequence, int height) {
  for (const auto& [first, step] : {std::pair(0, 8), {4, 8}, {2, 4}}) {
    const int rows = (height - first + step - 1) / step;
    if (sequence < rows) return first + sequence * step;
    sequence -= rows;
  }
  return 1 + sequence * 2;
}

class GifReader : public ImageReader {
 public:
  GifReader(ByteView data, const DecodeLimits& limits)
      : data_(data), limits_(limits), stream_(data) {
    GifStream survey(data);
    header_.format = "gif";
    header_.size = survey.screenSize();
    while (const std::optional<GifFrame> frame = survey.nextFrame()) {
      if (frameEnds_.empty()) growToHold(frame->placement);
      framePixels_ += pixelCount(frame->placement.size);
      header_.frameDelays.push_back(frame->delay);
      frameEnds_.push_back(survey.skipPixels());
      checkFrameLimit(frameEnds_.size(), limits);
    }
    if (frameEnds_.empty()) throw DecodeError("GIF: there is no image");
    header_.loopCount = survey.loopCount();
  }

  const ImageHeader& header() const override { return header_; }

  ReadPlan plan(double /*reduction*/) override {
    // Frames may be larger than the canvas, so the general limit does not bound their work.
    if (framePixels_ > std::max(limits_.maxAnimationPixels, limits_.maxPixels)) {
      throw DecodeError("GIF: the frames have too many pixels", ErrorKind::TooLarge);
    }
    return {1, 2 * bitmapBytes(header_.size)};
  }

  void readFrame(RowSink& sink) override {
    const GifFrame frame = stream_.nextFrame().value();
    Canvas& canvas = canvas_ ? *canvas_ : canvas_.emplace(header_.size);
    canvas.beginFrame(frame.placement);
    draw(frame, canvas, sink);
    stream_.resumeAt(data_.last(frameEnds_.at(nextFrame_++)));
    canvas.writeTo(sink);
  }

 private:
  // Browsers enlarge a screen that is too small for the first frame.
  void growToHold(const FramePlacement& first) {
    header_.size.width = std::max(header_.size.width, first.x + first.size.width);
    header_.size.height = std::max(header_.size.height, first.y + first.size.height);
  }

  void draw(const GifFrame& frame, Canvas& canvas, RowSink& sink) {
    std::array<std::array<std::uint8_t, 4>, 256> palette{};
    std::ranges::transform(stream_.colors(), palette.begin(), [](const GifColorType& color) {
      return std::array<std::uint8_t, 4>{color.Red, color.Green, color.Blue, 255};
    });
    if (frame.transparentIndex >= 0) palette.at(frame.transparentIndex) = {};

    const auto [width, height] = frame.placement.size;
    Bytes indices(width);
    Bytes rgba(4 * indices.size());
    for (int line = 0; line < height && width > 0 && stream_.readLine(indices); ++line) {
      sink.throwIfCancelled();
      for (std::size_t x = 0; x < indices.size(); ++x)
        std::memcpy(&rgba[4 * x], &palette[indices[x]], 4);
      canvas.drawRow(stream_.interlaced() ? interlacedRow(line, height) : line, rgba);
    }
  }

  ByteView data_;
  DecodeLimits limits_;
  GifStream stream_;
  ImageHeader header_;
  std::vector<std::size_t> frameEnds_;
  std::uint64_t framePixels_ = 0;
  std::optional<Canvas> canvas_;
  std::size_t nextFrame_ = 0;
};

}  // namespace

std::unique_ptr<ImageReader> openGif(ByteView data, const DecodeLimits& limits) {
  return std::make_unique<GifReader>(data, limits);
}

}  // namespace triptych::detail
