#pragma once

#include "codecs/jpeg/preview.h"
#include "loader/pipeline/pipeline.h"

namespace triptych::detail {

/// Makes what it can of a body that is still arriving: the image's size, and previews. A download
/// that is over before either is due costs it nothing. Only for the loop.
class Previewer {
 public:
  Previewer(Pipeline& pipeline, PlanPtr plan, Demand demand,
            std::function<void(const JobUpdate&)> publish);

  void setDemand(const Demand& demand) { demand_ = demand; }
  void update(const PartialData& arrived);

 private:
  /// One thing that it makes: of the latest bytes, one at a time, and not too often.
  struct Step {
    std::optional<EventLoop::Timer> pause;
    std::optional<Work> work;
    std::size_t bytesTried = 0;
  };

  bool beginIfDue(Step& step);
  void pause(Step& step, std::chrono::milliseconds delay);
  void advance();
  void probeSize();
  void decodePreview();

  Pipeline& pipeline_;
  const PlanPtr plan_;
  Demand demand_;
  const std::function<void(const JobUpdate&)> publish_;

  PartialData arrived_;
  bool knowsSize_ = false;
  JpegPreviewer jpeg_;
  Step size_, preview_;
};

}  // namespace triptych::detail
