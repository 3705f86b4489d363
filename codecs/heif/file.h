#pragma once

#include <map>
#include <vector>

#include "codecs/formats/iso_boxes.h"
#include "triptych/bitmap.h"

namespace triptych::detail {

/// A coded picture, a picture that is derived from others, or metadata.
struct HeifItem {
  struct Property : IsoBox {
    bool isEssential = false;

    /// A crop, a turn or a mirroring.
    bool isTransform() const { return type == "clap" || type == "irot" || type == "imir"; }
    /// The numbers for its colour, and for the way from YCbCr to RGB.
    bool isCodePoints() const { return type == "colr" && hasSignature(payload, "nclx"); }
    bool isProfile() const { return type == "colr" && !isCodePoints(); }
  };

  std::string_view type;
  std::vector<Property> properties;  ///< In the order in which they apply.
  std::vector<ByteView> data;
  std::vector<const HeifItem*> sources;  ///< What it is derived from, such as a grid's tiles.
  std::vector<const HeifItem*> thumbnails;
  const HeifItem* alpha = nullptr;
  bool isPremultiplied = false;
  bool isCut = false;
  bool isOutOfReach = false;  ///< Its data is encrypted, or is not in the file itself.

  const Property* find(std::string_view property) const;
  /// Before its transforms. Throws if it is not stated.
  Size size() const;
  /// Throws if it is cut or out of reach, or longer than `limit`.
  Bytes readData(std::size_t limit) const;
};

/// The items of a HEIF file (ISO/IEC 23008-12), which point into its data. What no picture needs
/// is not checked.
class HeifFile {
 public:
  explicit HeifFile(ByteView data);
  HeifFile(const HeifFile&) = delete;
  HeifFile& operator=(const HeifFile&) = delete;

  ByteView data() const { return data_; }
  const HeifItem& primary() const { return *primary_; }

 private:
  void readMeta(ByteView boxes);
  void readTypes(ByteView list);
  void readLocations(ByteView list, ByteView inlineData);
  void readProperties(ByteView boxes);
  void readReferences(ByteView list);
  /// An item that was never declared gets a blank one, which fails only if it is used.
  HeifItem& item(std::uint64_t id);

  ByteView data_;
  std::map<std::uint64_t, HeifItem> items_;
  const HeifItem* primary_ = nullptr;
};

[[noreturn]] void throwDamagedHeif(std::string_view why);
[[noreturn]] void throwUnsupportedHeif(std::string_view why);

}  // namespace triptych::detail
