// Graphs to and from typed arrays.
#include "kernels/graph.hpp"
#include "native/results/binding.hpp"

namespace minplus::binding {
namespace {

// A typed array on lent bytes is shared, and any other is copied.
template <class T>
Array<T> toSharedArray(Napi::Value value, const char* what) {
  const std::span<T> values = toSpan<T>(value, what);
  const auto array = value.As<Napi::TypedArray>();
  if (values.empty() || array.ByteOffset() != 0 || !isLent(values.data())) return toArray<T>(value, what);
  const Napi::Value view = Napi::Uint8Array::New(value.Env(), values.size_bytes(), array.ArrayBuffer(), 0);
  const auto bytes = std::make_shared<results::Bytes>(toLentBytes(view, what));
  return {std::shared_ptr<void>(bytes, bytes->data()), values.size()};
}

Napi::Value allocateArray(Call call) {
  return lend(call.Env(), results::Bytes::snug(static_cast<size_t>(toInteger(call[0], "bytes", 0, 0x1p32))));
}

Weights toWeights(Napi::Value value) {
  if (value.IsNull()) return UnitWeights{};
  if (isArrayOf<int32_t>(value)) return toSharedArray<int32_t>(value, "weights");
  if (isArrayOf<int64_t>(value)) return toSharedArray<int64_t>(value, "weights");
  return toSharedArray<double>(value, "weights");
}

Napi::Value createGraph(Call call) {
  const GraphPtr graph = readObject(call[0], "arrays", [](Fields& arrays) {
    return std::make_shared<Graph>(arrays.get("offsets", toSharedArray<uint32_t>),
                                   arrays.get("targets", toSharedArray<uint32_t>), toWeights(arrays["weights"]),
                                   arrays.flag("directed"));
  });
  return runAsync(call, Pool::shared(), [graph]() -> Reply {
    graph->validate();
    graph->weightRange();
    return [graph](Napi::Env env) { return fromObject<const Graph>(env, graph); };
  });
}

Napi::Value graphArrays(Call call) {
  const Napi::Env env = call.Env();
  const GraphPtr graph = toHandle<const Graph>(call[0], "graph");
  auto arrays = Napi::Object::New(env);
  arrays.Set("offsets", copyOut<uint32_t>(env, graph->offsets.span()));
  arrays.Set("targets", copyOut<uint32_t>(env, graph->targets.span()));
  arrays.Set("weights", env.Null());
  std::visit(
      [&](const auto& weights) {
        if constexpr (requires { weights.span(); }) {
          arrays.Set("weights", copyOut<std::decay_t<decltype(weights[0])>>(env, weights.span()));
        }
      },
      graph->weights);
  arrays.Set("directed", graph->directed);
  return arrays;
}

Napi::Value describeGraph(Call call) {
  const GraphPtr graph = toHandle<const Graph>(call[0], "graph");
  constexpr std::array kWeightTypes{"unit", "int32", "int64", "float64"};
  auto facts = Napi::Object::New(call.Env());
  facts.Set("vertices", graph->vertices());
  facts.Set("arcs", graph->arcs());
  facts.Set("directed", graph->directed);
  facts.Set("weightType", kWeightTypes[graph->weights.index()]);
  facts.Set("lightest", graph->weightRange().lightest);
  facts.Set("heaviest", graph->weightRange().heaviest);
  return facts;
}

Napi::Value withoutWeights(Call call) {
  const GraphPtr graph = toHandle<const Graph>(call[0], "graph");
  return fromObject<const Graph>(
      call.Env(), std::make_shared<Graph>(graph->offsets, graph->targets, UnitWeights{}, graph->directed));
}

const Export kAllocateArray("allocateArray", allocateArray);
const Export kCreateGraph("createGraph", createGraph);
const Export kGraphArrays("graphArrays", graphArrays);
const Export kDescribeGraph("describeGraph", describeGraph);
const Export kWithoutWeights("withoutWeights", withoutWeights);

}  // namespace
}  // namespace minplus::binding
