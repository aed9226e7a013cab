// Reducing a result to a heat map, for `plot`.
#include "native/results/binding.hpp"
#include "native/results/heat_map.hpp"

namespace minplus::binding {
namespace {

using results::Block;

Napi::Value createHeatMap(Call call) {
  const auto map = std::make_shared<results::HeatMap>(toUint32(call[0], "rows"), toUint32(call[1], "columns"),
                                                      toUint32(call[2], "height"), toUint32(call[3], "width"));
  return fromObject<results::HeatMap>(call.Env(), map);
}

Napi::Value addToHeatMap(Call call) {
  const auto map = toHandle<results::HeatMap>(call[0], "map");
  const auto block = toHandle<const Block>(call[1], "block");
  const uint32_t row = toUint32(call[2], "row");
  const uint32_t column = toUint32(call[3], "column");
  const Array<uint32_t> own = toArray<uint32_t>(call[4], "own");
  return runAsync(call, Pool::shared(), [=] {
    map->add(*block, row, column, own.span());
    return Reply();
  });
}

Napi::Value readHeatMap(Call call) {
  const Napi::Env env = call.Env();
  const auto map = toHandle<results::HeatMap>(call[0], "map");
  auto read = Napi::Object::New(env);
  const std::lock_guard lock(map->mutex);
  read.Set("sums", copyOut<double>(env, map->sums));
  read.Set("counts", copyOut<double>(env, map->counts));
  std::vector<double> edges;
  std::vector<double> counts;
  map->histogram.list(edges, counts);
  read.Set("binEdges", copyOut<double>(env, edges));
  read.Set("bins", copyOut<double>(env, counts));
  return read;
}

const Export kCreateHeatMap("createHeatMap", createHeatMap);
const Export kAddToHeatMap("addToHeatMap", addToHeatMap);
const Export kReadHeatMap("readHeatMap", readHeatMap);

}  // namespace
}  // namespace minplus::binding
