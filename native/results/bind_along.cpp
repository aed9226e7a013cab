// The amounts and the meter of --along, as native/surface/along.ts declares them.
#include "native/results/along_meter.hpp"
#include "native/results/binding.hpp"

namespace minplus::binding {
namespace {

using results::AlongMeter;

Napi::Value alignAmounts(Call call) {
  const GraphPtr graph = toHandle<const Graph>(call[0], "graph");
  const GraphPtr along = toHandle<const Graph>(call[1], "along");
  return runAsync(call, Pool::shared(), [=]() -> Reply {
    const cpu::Amounts amounts = cpu::amountsOn(*graph, *along);
    return [amounts, cycle = cpu::reweightZeroArcs(*graph, amounts).cycle](Napi::Env env) {
      auto result = Napi::Object::New(env);
      std::visit([&](const auto& values) { result.Set("amounts", handOver(env, values)); }, amounts);
      result.Set("cycle", copyOut<uint32_t>(env, cycle));
      return result;
    };
  });
}

cpu::Amounts toAmounts(Napi::Value value, const char* what) {
  if (isArrayOf<int64_t>(value)) return toArray<int64_t>(value, what);
  return toArray<double>(value, what);
}

Napi::Value createAlongMeter(Call call) {
  const auto options = readObject(call[0], "options", [](Fields& given) {
    return results::AlongOptions{given.get("graph", toHandle<const Graph>),
                                 given.get("cell", toCellType),
                                 given.get("amounts", toAmounts),
                                 given.uint32("decimals", results::kMaxDecimals),
                                 given.get("type", toStored),
                                 given.orNull("potentials", toArray<double>).value_or(Array<double>()),
                                 given.orNull("signedWeights", toArray<double>).value_or(Array<double>()),
                                 given.orNull("reduceFor", toArray<uint32_t>)};
  });
  return fromObject<const AlongMeter>(call.Env(), std::make_shared<AlongMeter>(options));
}

Napi::Value measureAlong(Call call) {
  const auto meter = toHandle<const AlongMeter>(call[0], "meter");
  const uint32_t vertices = meter->options.graph->vertices();
  const uint32_t source = toUint32(call[1], "source");
  std::vector<results::Entry> entries;
  for (const uint32_t target : toSpan<uint32_t>(call[2], "targets")) entries.emplace_back(0, target, int64_t{0});
  require(source < vertices && std::ranges::all_of(entries, [&](const auto& entry) { return entry.target < vertices; }),
          "the source and the targets must be vertices of the graph");
  return runAsync(call, Pool::shared(), [=, entries = std::move(entries)]() -> Reply {
    const Array<uint8_t> values(entries.size() * results::widthOf(meter->options.type));
    meter->measure({source}, entries, values.data(), nullptr);
    return [values](Napi::Env env) { return handOver(env, values); };
  });
}

const Export kAlignAmounts("alignAmounts", alignAmounts);
const Export kCreateAlongMeter("createAlongMeter", createAlongMeter);
const Export kMeasureAlong("measureAlong", measureAlong);

}  // namespace
}  // namespace minplus::binding
