#include "loader/http/address_rules.h"

#include <span>
#include <stdexcept>

#include "src/support/text.h"

namespace triptych::detail {
namespace {

struct Block {
  IpAddress prefix;
  std::size_t bits;

  bool holds(std::span<const std::uint8_t> address) const {
    for (std::size_t bit = 0; bit < bits; ++bit) {
      if (((address[bit / 8] ^ prefix[bit / 8]) & (0x80 >> bit % 8)) != 0) return false;
    }
    return true;
  }
};

// IANA's special-purpose blocks that are not globally reachable, with multicast and the reserved
// rest.
constexpr Block kNonPublicV4[] = {
    {{0}, 8},         {{10}, 8},       {{100, 64}, 10},      {{127}, 8},
    {{169, 254}, 16}, {{172, 16}, 12}, {{192, 0, 0}, 24},    {{192, 0, 2}, 24},
    {{192, 168}, 16}, {{198, 18}, 15}, {{198, 51, 100}, 24}, {{203, 0, 113}, 24},
    {{224}, 3}};

constexpr Block kMappedV4{{0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xff, 0xff}, 96};
constexpr Block kNat64{{0, 0x64, 0xff, 0x9b}, 96};
constexpr Block k6to4{{0x20, 0x02}, 16};
constexpr Block kGlobalUnicast{{0x20}, 3};
constexpr Block kTeredoAndProtocols{{0x20, 0x01}, 23};
constexpr Block kDocumentation{{0x20, 0x01, 0x0d, 0xb8}, 32};

bool isPublicV4(std::span<const std::uint8_t> address) {
  return std::ranges::none_of(kNonPublicV4,
                              [&](const Block& block) { return block.holds(address); });
}

}  // namespace

bool isPublicAddress(const IpAddress& address) {
  if (kMappedV4.holds(address) || kNat64.holds(address))
    return isPublicV4(std::span(address).subspan(12));
  if (k6to4.holds(address)) return isPublicV4(std::span(address).subspan(2));
  return kGlobalUnicast.holds(address) && !kTeredoAndProtocols.holds(address) &&
         !kDocumentation.holds(address);
}

AddressGuard::AddressGuard(const std::vector<std::string>& exceptions) {
  for (const std::string& text : exceptions) {
    const std::optional<IpAddress> address = parseIpAddress(text);
    if (!address)
      throw std::invalid_argument(concat("allowedAddresses: \"", text, "\" is not an IP address"));
    exceptions_.push_back(*address);
  }
}

bool AddressGuard::allows(const IpAddress& address) const {
  return isPublicAddress(address) || std::ranges::find(exceptions_, address) != exceptions_.end();
}

bool AddressGuard::allowsHost(const std::string& host) const {
  const std::string name(trim(host, "."));
  if (const std::optional<IpAddress> address = parseIpAddress(name)) return allows(*address);
  return name != "localhost" && !name.ends_with(".localhost");
}

}  // namespace triptych::detail
