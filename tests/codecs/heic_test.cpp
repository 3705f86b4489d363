#include <libheif/heif.h>

#include <random>

#include "codecs/heif/file.h"
#include "src/support/c_handle.h"
#include "tests/support/containers.h"
#include "tests/support/matchers.h"

namespace triptych::test {
namespace {

class Heic : public testing::Test {
 protected:
  using Item = detail::CHandle<heif_image_handle, heif_image_handle_release>;

  void SetUp() override {
    heif_init(nullptr);
    heif_encoder* found = nullptr;
    heif_context_get_encoder_for_format(context_.get(), heif_compression_HEVC, &found);
    if (found == nullptr) GTEST_SKIP() << "libheif has no HEVC encoder here";
    encoder_.reset(found);
    heif_encoder_set_lossy_quality(found, 90);
    heif_encoder_set_parameter_string(found, "preset", "ultrafast");
  }

  static detail::CHandle<heif_image, heif_image_release> imageOf(const Bitmap& picture) {
    heif_image* made = nullptr;
    heif_image_create(picture.width(), picture.height(), heif_colorspace_RGB,
                      heif_chroma_interleaved_RGBA, &made);
    detail::CHandle<heif_image, heif_image_release> image(made);
    heif_image_add_plane(made, heif_channel_interleaved, picture.width(), picture.height(), 8);
    int stride = 0;
    std::uint8_t* row = heif_image_get_plane(made, heif_channel_interleaved, &stride);
    for (int y = 0; y < picture.height(); ++y, row += stride)
      std::ranges::copy(picture.row(y), row);
    return image;
  }

  void addThumbnail(const Item& of, const Bitmap& picture, int side) {
    heif_image_handle* item = nullptr;
    heif_context_encode_thumbnail(context_.get(), imageOf(picture).get(), of.get(), encoder_.get(),
                                  nullptr, side, &item);
    ASSERT_NE(Item(item), nullptr);
  }

  Item add(
      const Bitmap& picture, const std::function<void(heif_image*)>& adjust = [](heif_image*) {}) {
    const auto image = imageOf(picture);
    adjust(image.get());
    const detail::CHandle<heif_encoding_options, heif_encoding_options_free> options(
        heif_encoding_options_alloc());
    options->macOS_compatibility_workaround_no_nclx_profile = 0;
    heif_image_handle* item = nullptr;
    EXPECT_EQ(
        heif_context_encode_image(context_.get(), image.get(), encoder_.get(), options.get(), &item)
            .code,
        heif_error_Ok);
    return Item(item);
  }

  std::string finish() {
    std::string file;
    heif_writer writer{1, [](heif_context*, const void* data, std::size_t size, void* out) {
                         static_cast<std::string*>(out)->append(static_cast<const char*>(data),
                                                                size);
                         return heif_error{heif_error_Ok, heif_suberror_Unspecified, ""};
                       }};
    heif_context_write(context_.get(), &writer, &file);
    return file;
  }

  /// `picture` as one coded item, for a file that is laid out by hand. Grey takes its green.
  HeifItemSpec code(const Bitmap& picture, int bits = 8, bool isGrey = false) {
    const auto [width, height] = picture.size();
    heif_image* made = nullptr;
    heif_image_create(width, height, isGrey ? heif_colorspace_monochrome : heif_colorspace_RGB,
                      isGrey ? heif_chroma_monochrome : heif_chroma_444, &made);
    const detail::CHandle<heif_image, heif_image_release> image(made);
    for (const int index : isGrey ? std::vector{1} : std::vector{0, 1, 2}) {
      const auto channel =
          isGrey ? heif_channel_Y : static_cast<heif_channel>(heif_channel_R + index);
      heif_image_add_plane(made, channel, width, height, bits);
      int stride = 0;
      std::uint8_t* row = heif_image_get_plane(made, channel, &stride);
      for (int y = 0; y < height; ++y, row += stride) {
        std::string samples;
        for (int x = 0; x < width; ++x)
          samples +=
              littleEndian(pixelAt(picture, x, y)[index] * ((1 << bits) - 1) / 255, (bits + 7) / 8);
        std::ranges::copy(asBytes(samples), row);
      }
    }
    context_.reset(heif_context_alloc());
    EXPECT_EQ(
        heif_context_encode_image(context_.get(), made, encoder_.get(), nullptr, nullptr).code,
        heif_error_Ok);
    const std::string file = finish();
    const detail::HeifFile parsed(asBytes(file));
    const detail::HeifItem& item = parsed.primary();
    return {"hvc1",
            std::string(asText(item.readData(file.size()))),
            {isoBox("hvcC", asText(item.find("hvcC")->payload)), heifExtent(picture.size())}};
  }

  /// A grid that shows `quadrants`, cut to 100x120, and then its tiles.
  std::vector<HeifItemSpec> gridOfQuadrants() {
    std::vector items{heifGrid({2, 2}, {100, 120})};
    for (const Pixel color : {kRed, kGreen, kBlue, kWhite})
      items.push_back(code(solid({64, 64}, color)));
    return items;
  }
  static std::string auxiliary(std::string_view kind) {
    return isoBox("auxC", concat(bigEndian(0), kind, '\0'));
  }
  static std::string cornersOfFile(const std::string& file, const Rendition& rendition = {}) {
    const Result<DecodedImage> image = decodeText(file, rendition);
    return image ? cornersOf(*image->bitmap) : image.error().message;
  }

  const HeifReference tiles{"dimg", 1, {2, 3, 4, 5}};

 private:
  detail::CHandle<heif_context, heif_context_free> context_{heif_context_alloc()};
  detail::CHandle<heif_encoder, heif_encoder_release> encoder_;
};

TEST_F(Heic, HonoursItsProfileAndAlphaAndNoticesACut) {
  const std::string profile = rotatingProfile();
  add(paint({64, 64}, [](int x, int) { return x < 32 ? kRed : kClear; }), [&](heif_image* image) {
    heif_image_set_raw_color_profile(image, "prof", profile.data(), profile.size());
  });
  const std::string file = finish();
  EXPECT_EQ(cornersOf(*decodeText(file).value().bitmap), "G.G.");
  EXPECT_THAT(decodeText(file, {}, {{.maxPixels = 4095}}), FailsWith(ErrorKind::TooLarge));
  for (std::size_t length = 20; length < file.size(); length += 41)
    ASSERT_THAT(decodeText(file.substr(0, length)), FailsWith(ErrorKind::Corrupt)) << length;
}

TEST_F(Heic, HdrIsToneMapped) {
  // PQ's code for reference white.
  add(solid({64, 64}, {148, 148, 148, 255}), [](heif_image* image) {
    const detail::CHandle<heif_color_profile_nclx, heif_nclx_color_profile_free> codes(
        heif_nclx_color_profile_alloc());
    codes->color_primaries = heif_color_primaries_ITU_R_BT_2020_2_and_2100_0;
    codes->transfer_characteristics = heif_transfer_characteristic_ITU_R_BT_2100_0_PQ;
    heif_image_set_nclx_color_profile(image, codes.get());
  });
  EXPECT_LE(largestDifference(*decodeText(finish())->bitmap, solid({64, 64}, {187, 187, 187, 255})),
            3);
}

TEST_F(Heic, ItsThumbnailServesOnlyABoxOfHalfItsSize) {
  const Item picture = add(solid({256, 256}, kRed));
  addThumbnail(picture, solid({256, 256}, kGreen), 64);
  const std::string file = finish();
  EXPECT_EQ(cornersOf(*decodeText(file, {Size{32, 32}})->bitmap), "GGGG");
  EXPECT_EQ(cornersOf(*decodeText(file, {Size{33, 33}})->bitmap), "RRRR");
}

TEST_F(Heic, AThumbnailThatIsDamagedOrUnlikeThePictureIsNotUsed) {
  const HeifItemSpec picture = code(solid({256, 256}, kRed)), sound = code(solid({64, 64}, kGreen));
  HeifItemSpec zeroed = sound, bare = sound;
  std::fill(zeroed.data.begin() + 4, zeroed.data.end(), '\0');
  bare.properties.pop_back();
  const auto cornersWith = [&](const HeifItemSpec& thumbnail) {
    return cornersOfFile(makeHeif({picture, thumbnail}, {{"thmb", 2, {1}}}), {Size{16, 16}});
  };
  EXPECT_EQ(cornersWith(sound), "GGGG");
  for (const HeifItemSpec& thumbnail : {zeroed, bare, sound.with(isoBox("irot", "\2"))})
    EXPECT_EQ(cornersWith(thumbnail), "RRRR");
}

TEST_F(Heic, AGainMapAndWhatRefersToItAreIgnored) {
  std::vector<HeifItemSpec> items = gridOfQuadrants();
  items.push_back(code(solid({64, 64}, kClear), 8, true)
                      .with(auxiliary("urn:com:apple:photo:2020:aux:hdrgainmap")));
  items.push_back({"tmap", std::string(62, '\0'), {heifExtent({100, 120})}});
  items.push_back({"Exif", bigEndian(0) + exifBlock(1)});
  std::string file =
      makeHeif(items, {tiles, {"auxl", 6, {1, 7}}, {"dimg", 7, {1, 6}}, {"cdsc", 8, {1, 7}}});
  EXPECT_EQ(cornersOfFile(file), "RGBW");
  file[file.find("pitm") + 9] = 7;
  EXPECT_EQ(cornersOfFile(file), "RGBW") << "as the primary item";
}

TEST_F(Heic, AGridIsDecodedARowOfTilesAtATime) {
  const HeifReference sameTile{"dimg", 1, std::vector(std::size_t{40} * 40, 2)};
  const std::string file =
      makeHeif({heifGrid({40, 40}, {2560, 2560}), code(solid({64, 64}, kRed))}, {sameTile});
  std::stop_source stop;
  const auto reserve = [&](std::uint64_t bytes) {
    EXPECT_LT(bytes, 2560 * 2560 / 2);
    stop.request_stop();
  };
  EXPECT_THAT(decodeText(file, {Size{8, 8}}, {.stop = stop.get_token(), .reserveMemory = reserve}),
              FailsWith(ErrorKind::Cancelled));

  const Bitmap grid = decodeText(makeHeif(gridOfQuadrants(), {tiles})).value().bitmap->clone();
  const Bitmap expected = paint({100, 120}, [](int x, int y) {
    return y < 64 ? (x < 64 ? kRed : kGreen) : (x < 64 ? kBlue : kWhite);
  });
  EXPECT_LE(largestDifference(grid, expected), 4);
}

// The model does to the pixels what each property says, one after another.
TEST_F(Heic, CropsTurnsAndMirrorsInAnyOrderAtEveryDepth) {
  std::mt19937 random(1);
  for (const int bits : {8, 10, 12}) {
    const HeifItemSpec plain = code(resize(noise({8, 8}, 1), {64, 80}, Fit::Fill), bits);
    const BitmapPtr stored = decodeText(makeHeif({plain})).value().bitmap;
    for (int round = 0; round < 12; ++round) {
      HeifItemSpec item = plain, derived{"iden", ""};
      Bitmap model = stored->clone();
      for (int step = 0; step < 4; ++step) {
        const int width = model.width(), height = model.height();
        const auto remap = [&](Size size, auto from) {
          model = paint(size, [&](int x, int y) {
            return std::apply([&](int u, int v) { return pixelAt(model, u, v); }, from(x, y));
          });
        };
        std::vector<std::string>& properties = (step < 2 ? item : derived).properties;
        const unsigned choice = random() % 4;
        if (choice == 0) {
          properties.push_back(isoBox("irot", "\1"));
          remap({height, width}, [&](int x, int y) { return std::pair(width - 1 - y, x); });
        } else if (choice == 1) {
          std::string crop;
          for (const int halves : {2 * width - 10, 2 * height - 4, 3, -2})
            crop += bigEndian(static_cast<std::uint32_t>(halves)) + bigEndian(2);
          properties.push_back(isoBox("clap", crop));
          remap({width - 5, height - 2}, [](int x, int y) { return std::pair(x + 4, y); });
        } else {
          properties.push_back(isoBox("imir", bigEndian(choice - 2, 1)));
          remap({width, height}, [&](int x, int y) {
            return choice == 3 ? std::pair(width - 1 - x, y) : std::pair(x, height - 1 - y);
          });
        }
      }
      ASSERT_TRUE(*decodeText(makeHeif({derived, item}, {{"dimg", 1, {2}}})).value().bitmap ==
                  model)
          << bits << ' ' << round;
    }
  }
}

TEST_F(Heic, AlphaMayHaveItsOwnDepthSizeAndLayout) {
  for (const int bits : {8, 10}) {
    std::vector<HeifItemSpec> items = gridOfQuadrants();
    const Bitmap mask = paint({64, 64}, [](int x, int) { return x < 32 ? kWhite : kClear; });
    items.push_back(code(mask, bits, true).with(auxiliary("urn:mpeg:hevc:2015:auxid:1")));
    EXPECT_EQ(cornersOfFile(makeHeif(items, {tiles, {"auxl", 6, {1}}})), "R.B.") << bits;
  }
}

TEST_F(Heic, GreyInVideosRangeReachesBlackAndWhite) {
  const auto halves = [](int dark, int light) {
    return paint({64, 64}, [&](int x, int) {
      return x < 32 ? Pixel{dark, dark, dark, 255} : Pixel{light, light, light, 255};
    });
  };
  const std::string limited = isoBox("colr", concat("nclx", bigEndian(0x0001000d0006, 6), '\0'));
  for (const int bits : {8, 10}) {
    const std::string file = makeHeif({code(halves(16, 235), bits, true).with(limited)});
    EXPECT_LE(largestDifference(*decodeText(file).value().bitmap, halves(0, 255)), 3) << bits;
  }
}

TEST_F(Heic, WhatItCannotDecodeIsUnsupportedAndWhatMakesNoSenseIsCorrupt) {
  EXPECT_THAT(decodeText(makeHeif({{"new1", "data", {heifExtent({64, 64})}}})),
              FailsWith(ErrorKind::Unsupported));
  EXPECT_THAT(decodeText(isoBox("ftyp", "hevc0000msf1") + isoBox("moov", "")),
              FailsWith(ErrorKind::Unsupported, "sequence"));
  for (const std::vector<int>& sources : {std::vector{2, 3, 4}, {2, 3, 4, 9}, {2, 3, 4, 1}})
    EXPECT_THAT(decodeText(makeHeif(gridOfQuadrants(), {{"dimg", 1, sources}})),
                FailsWith(ErrorKind::Corrupt));
}

}  // namespace
}  // namespace triptych::test
