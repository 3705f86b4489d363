#include "codecs/svg/layers.h"

#include <algorithm>

#include "codecs/svg/source.h"
#include "src/support/text.h"

namespace triptych::detail {
namespace {

// librsvg's own limit on references is half as much, but it takes seconds to get there.
constexpr std::uint64_t kMostElementsDrawn = 1'000'000;

bool mayNeedLayer(const XmlTag& tag) {
  constexpr std::string_view kSigns[] = {"opacity",   "filter", "mask",
                                         "clip-path", "class",  "blend"};
  return tag.name == "pattern" || tag.name == "mask" ||
         std::ranges::any_of(kSigns, [&](auto sign) { return contains(tag.attributes, sign); });
}

/// Elements, with an edge to each one that drawing them draws too.
class ElementGraph {
 public:
  struct Cost {
    std::uint64_t elements = 0, layers = 0;
    int depth = 0;
  };

  explicit ElementGraph(const SvgDocument& document) : nodes_(document.elements().size()) {
    for (const SvgElement& element : document.elements()) {
      Node& node = nodes_[element.index];
      node.ownLayers = mayNeedLayer(element) ? 1 : 0;
      if (element.target != nullptr) node.edges.push_back(element.target->index);
      const std::string_view text = element.attributes;
      for (auto at = text.find("url("); at != std::string_view::npos;
           at = text.find("url(", at + 1)) {
        if (const SvgElement* named = document.namedBy(text.substr(at)))
          node.edges.push_back(named->index);
      }
      if (element.parent == nullptr) continue;
      Node& parent = nodes_[element.parent->index];
      parent.edges.push_back(element.index);
      // A drop shadow is drawn in six steps.
      if (element.parent->name == "filter")
        parent.ownLayers += element.name == "feDropShadow" ? 8 : 2;
    }
  }

  Cost costOf(std::size_t index, int level) {
    Node& node = nodes_[index];
    if (level + node.cost.value_or(Cost()).depth > kDeepestSvgNesting)
      throwSvgTooLarge("references nest too deeply");
    if (node.cost) return *node.cost;
    node.cost = Cost();  // A reference that leads back here is not followed.
    Cost cost{1, 0, 1};
    for (const std::size_t edge : node.edges) {
      const Cost next = costOf(edge, level + 1);
      cost = {cost.elements + next.elements, std::max(cost.layers, next.layers),
              std::max(cost.depth, next.depth + 1)};
    }
    if (cost.elements > kMostElementsDrawn) throwSvgTooLarge("references multiply too much");
    cost.layers += node.ownLayers;
    return *(node.cost = cost);
  }

 private:
  struct Node {
    std::vector<std::size_t> edges{};
    std::uint64_t ownLayers = 0;
    std::optional<Cost> cost{};
  };

  std::vector<Node> nodes_;
};

}  // namespace

std::uint64_t countSvgLayers(const SvgDocument& document) {
  return ElementGraph(document).costOf(0, 0).layers;
}

}  // namespace triptych::detail
