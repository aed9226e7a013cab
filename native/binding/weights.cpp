// What the planner does to a graph's weights, and learns of its distances, before any kernel runs.
#include "kernels/cpu/decimals.hpp"
#include "kernels/cpu/distance_bound.hpp"
#include "kernels/cpu/distance_range.hpp"
#include "kernels/cpu/johnson.hpp"
#include "kernels/cpu/strong_components.hpp"
#include "kernels/cpu/unused_arcs.hpp"
#include "native/binding/devices.hpp"

namespace minplus::binding {
namespace {

Napi::Value scaleDecimals(Call call) {
  const GraphPtr graph = toHandle<const Graph>(call[0], "graph");
  return runAsync(call, Pool::shared(), [graph]() -> Reply {
    const cpu::ScaledGraph scaled = cpu::scaleDecimals(*graph);
    if (!scaled.graph) return [](Napi::Env env) { return env.Null(); };
    scaled.graph->weightRange();
    return [scaled](Napi::Env env) {
      auto result = Napi::Object::New(env);
      result.Set("graph", fromObject<const Graph>(env, scaled.graph));
      result.Set("decimals", scaled.decimals);
      return result;
    };
  });
}

Napi::Value reweight(Call call) {
  const GraphPtr graph = toHandle<const Graph>(call[0], "graph");
  return runAsync(call, Pool::shared(), [graph]() -> Reply {
    const cpu::Reweighting found = cpu::reweight(*graph);
    if (!found.cycle.empty()) return [found](Napi::Env env) { return copyOut<uint32_t>(env, found.cycle); };
    if (!found.graph) return [](Napi::Env env) { return env.Null(); };
    found.graph->weightRange();
    return [found](Napi::Env env) {
      auto result = Napi::Object::New(env);
      result.Set("graph", fromObject<const Graph>(env, found.graph));
      std::visit([&](const auto& potentials) { result.Set("potentials", handOver(env, potentials)); },
                 found.potentials);
      result.Set("signedWeights", env.Null());
      if (found.graph->fractional()) result.Set("signedWeights", copyOut<double>(env, found.signedWeights.span()));
      return result;
    };
  });
}

Napi::Value withoutUnusedArcs(Call call) {
  const GraphPtr graph = toHandle<const Graph>(call[0], "graph");
  const double heavy = toNumber(call[1], "heavy");
  require(heavy >= 1, "heavy must be at least 1");
  const auto sources = call[2].IsNull() ? std::nullopt : std::optional(toArray<uint32_t>(call[2], "sources"));
  require(!sources || std::all_of(sources->begin(), sources->end(),
                                  [&](uint32_t source) { return source < graph->vertices(); }),
          "sources must be vertices of the graph");
  return runAsync(call, Pool::shared(), [=]() -> Reply {
    const GraphPtr reached = sources ? cpu::withoutUnreachedArcs(*graph, sources->span()) : graph;
    const GraphPtr used = cpu::withoutBypassedArcs(*reached, heavy);
    used->weightRange();
    return [used](Napi::Env env) { return fromObject<const Graph>(env, used); };
  });
}

Napi::Value distanceBound(Call call) {
  const GraphPtr graph = toHandle<const Graph>(call[0], "graph");
  return runAsync(call, Pool::shared(), [graph]() -> Reply {
    requireWeightsFit(*graph, Cell::uint64);
    return
        [bound = cpu::distanceBound(*graph, Pool::shared())](Napi::Env env) { return Napi::BigInt::New(env, bound); };
  });
}

Napi::Value distanceRange(Call call) {
  const GraphPtr graph = toHandle<const Graph>(call[0], "graph");
  return runAsync(call, Pool::shared(), [graph]() -> Reply {
    requireWeightsFit(*graph, Cell::uint64);
    return [range = cpu::distanceRange(*graph, Pool::shared())](Napi::Env env) -> Napi::Value {
      if (!range) return env.Null();
      auto result = Napi::Object::New(env);
      result.Set("low", Napi::BigInt::New(env, range->low));
      result.Set("high", Napi::BigInt::New(env, range->high));
      return result;
    };
  });
}

Napi::Value mutualPairs(Call call) {
  const GraphPtr graph = toHandle<const Graph>(call[0], "graph");
  return runAsync(call, Pool::shared(), [graph]() -> Reply {
    const cpu::StrongComponents components = cpu::strongComponents(*graph);
    double pairs = 0;
    for (uint32_t component = 0; component < components.count; ++component) {
      const double size = components.starts[component + 1] - components.starts[component];
      pairs += size * (size - 1);
    }
    return [pairs](Napi::Env env) { return Napi::Number::New(env, pairs); };
  });
}

const Export kMutualPairs("mutualPairs", mutualPairs);
const Export kScaleDecimals("scaleDecimals", scaleDecimals);
const Export kReweight("reweight", reweight);
const Export kWithoutUnusedArcs("withoutUnusedArcs", withoutUnusedArcs);
const Export kDistanceBound("distanceBound", distanceBound);
const Export kDistanceRange("distanceRange", distanceRange);

}  // namespace
}  // namespace minplus::binding
