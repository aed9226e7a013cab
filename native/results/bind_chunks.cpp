// Making chunks, from the rows that a sink receives or from a spanning forest.
#include "native/results/along_meter.hpp"
#include "native/results/bind_nearest.hpp"
#include "native/results/binding.hpp"
#include "native/results/chunk_sink.hpp"
#include "native/results/forest.hpp"

namespace minplus::binding {
namespace {

using results::Bytes;

Fold toFold(Fields& given) {
  const auto toColumn = [](Napi::Value value, const char* what) { return toUint32(value, what); };
  return {Curves::indexOf(given.text("curve")), given.number("parameter"),
          given.orNull("column", toColumn).value_or(Fold::kNoAmounts)};
}

std::shared_ptr<Folds> toFolds(Napi::Value value, uint32_t vertices) {
  if (value.IsNull()) return nullptr;
  return readObject(value, "folds", [vertices](Fields& given) {
    std::vector<Fold> list;
    forEachItem(given["list"], "list", [&](Napi::Value item) { list.push_back(readObject(item, "fold", toFold)); });
    return std::make_shared<Folds>(results::checkedFolds(list, given.get("amounts", toArray<double>), vertices));
  });
}

results::SinkContextOptions toContextOptions(Fields& given) {
  results::SinkContextOptions options;
  options.graph = given.get("graph", toHandle<const Graph>);
  options.cell = given.get("cell", toCellType);
  options.type = given.get("type", toStored);
  options.predecessorType = given.get("predecessorType", toStored);
  options.decimals = given.uint32("decimals", results::kMaxDecimals);
  options.isa = cpu::chooseIsa(given.text("isa"));
  options.sources = given.orNull("sources", toArray<uint32_t>);
  options.targets = given.orNull("targets", toArray<uint32_t>);
  options.pairs = given.orNull("pairs", toArray<uint32_t>);
  options.arrivals = given.orNull("arrivals", toArray<uint32_t>);
  options.nearest = given.orNull("nearest", toNearest);
  if (given["cutoff"].IsBigInt()) {
    options.cutoff = given.get("cutoff", toBigInt);
  } else {
    options.floatCutoff = given.orNull("cutoff", toNumber);
  }
  if (isArrayOf<int64_t>(given["potentials"])) {
    options.potentials = given.get("potentials", toArray<int64_t>);
  } else {
    options.floatPotentials = given.orNull("potentials", toArray<double>).value_or(Array<double>());
  }
  options.signedWeights = given.orNull("signedWeights", toArray<double>);
  options.along = given.orNull("along", toHandle<const results::AlongMeter>).value_or(nullptr);
  options.folds = toFolds(given["folds"], options.graph->vertices());
  return options;
}

Napi::Value createSinkContext(Call call) {
  const auto context = std::make_shared<results::SinkContext>(readObject(call[0], "options", toContextOptions));
  return fromObject<const results::SinkContext>(call.Env(), context);
}

Napi::Value createSink(Call call) {
  const auto context = toHandle<const results::SinkContext>(call[0], "context");
  const auto options = readObject(call[1], "options", [](Fields& given) {
    return results::ChunkOptions{{given.uint32("firstSource"), given.uint32("endSource")},
                                 {given.uint32("firstTarget"), given.uint32("endTarget")},
                                 given.flag("distances"),
                                 given.flag("predecessors"),
                                 given.flag("perSource")};
  });
  return fromObject<RowSink>(call.Env(), std::make_shared<results::ChunkSink>(context, options));
}

using NamedPart = std::pair<const char*, std::optional<Bytes>>;

Napi::Value fromChunk(Napi::Env env, const results::Totals& totals, bool floating,
                      std::initializer_list<NamedPart> named, std::span<const double> foldTotals = {}) {
  auto summary = Napi::Object::New(env);
  summary.Set("reached", static_cast<double>(totals.reached));
  summary.Set("sum", floating ? Napi::Number::New(env, totals.floatSum) : fromInt128(env, totals.sum));
  summary.Set("max", floating ? Napi::Number::New(env, totals.floatMax) : fromInt128(env, totals.max));
  if (totals.reached == 0) summary.Set("max", env.Null());
  auto parts = Napi::Object::New(env);
  for (const char* name : {"distance", "along", "predecessor", "perSource", "sums", "answer"})
    parts.Set(name, env.Null());
  for (const auto& [name, bytes] : named) {
    if (bytes) parts.Set(name, lend(env, *bytes));
  }
  auto chunk = Napi::Object::New(env);
  chunk.Set("totals", summary);
  chunk.Set("foldTotals", copyOut(env, foldTotals));
  chunk.Set("parts", parts);
  return chunk;
}

Napi::Value finishSink(Call call) {
  const auto sink = std::dynamic_pointer_cast<results::ChunkSink>(toHandle<RowSink>(call[0], "sink"));
  require(sink != nullptr, "sink must come from createSink");
  return runAsync(call, Pool::shared(), [sink]() -> Reply {
    return [made = sink->finish(), floating = isFloat(sink->cell())](Napi::Env env) {
      return fromChunk(env, made.totals, floating,
                       {{"distance", made.distance},
                        {"along", made.along},
                        {"predecessor", made.predecessor},
                        {"perSource", made.perSource},
                        {"sums", made.sums}},
                       made.foldTotals);
    };
  });
}

Napi::Value describeForest(Call call) {
  const GraphPtr graph = toHandle<const Graph>(call[0], "graph");
  const Array<uint32_t> arcs = toArray<uint32_t>(call[1], "arcs");
  const unsigned decimals = toUint32(call[2], "decimals", results::kMaxDecimals);
  const bool keep = toBool(call[3], "keep");
  return runAsync(call, Pool::shared(), [=]() -> Reply {
    return [made = results::describeForest(*graph, arcs.span(), decimals, keep),
            floating = graph->fractional()](Napi::Env env) {
      return fromChunk(env, made.totals, floating, {{"answer", made.edges}});
    };
  });
}

const Export kCreateSinkContext("createSinkContext", createSinkContext);
const Export kCreateSink("createSink", createSink);
const Export kFinishSink("finishSink", finishSink);
const Export kDescribeForest("describeForest", describeForest);

}  // namespace

results::Stored toStored(Napi::Value value, const char* what) {
  const auto* found = std::find(results::kStoredNames.begin(), results::kStoredNames.end(), toString(value, what));
  if (found == results::kStoredNames.end()) wrongArgument(what, "the name of a stored type");
  return static_cast<results::Stored>(found - results::kStoredNames.begin());
}

Napi::Value fromInt128(Napi::Env env, results::Int128 value) {
  const Uint128 size = value < 0 ? -static_cast<Uint128>(value) : value;
  const std::array words{static_cast<uint64_t>(size), static_cast<uint64_t>(size >> 64)};
  return Napi::BigInt::New(env, value < 0 ? 1 : 0, words.size(), words.data());
}

}  // namespace minplus::binding
