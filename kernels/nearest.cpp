#include "kernels/nearest.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "kernels/error.hpp"

namespace minplus {

NearestTargets::NearestTargets(uint32_t vertices, uint64_t wanted, const std::optional<Array<uint32_t>>& list,
                               Array<int64_t> potentials, Array<double> floatPotentials)
    : count_(std::min<uint64_t>(wanted, list ? list->size() : vertices)),
      isTarget_(vertices, !list),
      potentials_(std::move(potentials)),
      floatPotentials_(std::move(floatPotentials)) {
  require(count_ > 0, "at least one nearest target must be wanted");
  for (const size_t given : {potentials_.size(), floatPotentials_.size()}) {
    require(given == 0 || given == vertices, "there must be one potential for each vertex");
  }
  for (const uint32_t target : list.value_or(Array<uint32_t>())) {
    require(target < vertices, "targets must be vertices of the graph");
    isTarget_[target] = true;
  }
  for (uint32_t vertex = 0; vertex < potentials_.size(); ++vertex) {
    if (holds(vertex)) lowest_ = std::min(lowest_, potentials_[vertex]);
  }
  for (uint32_t vertex = 0; vertex < floatPotentials_.size(); ++vertex) {
    if (holds(vertex)) floatLowest_ = std::min(floatLowest_, floatPotentials_[vertex]);
    depth_ = std::max(depth_, std::abs(floatPotentials_[vertex]));
  }
}

}  // namespace minplus
