#include "codecs/formats/inflater.h"

namespace triptych::detail {

Inflater::Inflater(std::span<const ByteView> pieces) : pieces_(pieces) {
  isal_inflate_init(state_.get());
  state_->crc_flag = ISAL_ZLIB;
}

std::size_t Inflater::read(std::span<std::uint8_t> out) {
  state_->next_out = out.data();
  state_->avail_out = static_cast<std::uint32_t>(out.size());
  while (state_->avail_out > 0 && !failed_ && !finished()) {
    if (state_->avail_in == 0 && !pieces_.empty()) {
      // ISA-L only reads its input, whatever its declaration says.
      state_->next_in = const_cast<std::uint8_t*>(pieces_.front().data());
      state_->avail_in = static_cast<std::uint32_t>(pieces_.front().size());
      pieces_ = pieces_.subspan(1);
    }
    const std::uint32_t pendingBefore = state_->avail_in + state_->avail_out;
    failed_ = isal_inflate(state_.get()) != ISAL_DECOMP_OK;
    const bool stuck = state_->avail_in + state_->avail_out == pendingBefore;
    if (stuck && (state_->avail_in > 0 || pieces_.empty())) break;
  }
  return out.size() - state_->avail_out;
}

}  // namespace triptych::detail
