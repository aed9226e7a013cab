// Checking a stored row against the graph, for `verify`.
#include "native/results/bind_nearest.hpp"
#include "native/results/binding.hpp"
#include "native/results/row_check.hpp"

namespace minplus::binding {
namespace {

results::StoredRow toStoredRow(Fields& given) {
  results::StoredRow row;
  row.source = given.uint32("source");
  row.targets = given.get("targets", toArray<uint32_t>);
  row.type = given.get("type", toStored);
  row.distances = given.get("distances", toBytes);
  row.cutoff = given.number("cutoff");
  row.integerCutoff = given.orNull("integerCutoff", toBigInt);
  row.nearest = given.orNull("nearest", toNearest);
  row.singlePrecision = given.flag("singlePrecision");
  row.predecessors = given.orNull("predecessors", toArray<uint32_t>).value_or(Array<uint32_t>());
  return row;
}

Napi::Value checkRow(Call call) {
  const GraphPtr graph = toHandle<const Graph>(call[0], "graph");
  const results::StoredRow row = readObject(call[1], "row", toStoredRow);
  return runAsync(call, Pool::shared(), [graph, row]() -> Reply {
    return [mismatch = results::checkRow(*graph, row)](Napi::Env env) -> Napi::Value {
      if (!mismatch) return env.Null();
      auto found = Napi::Object::New(env);
      found.Set("target", mismatch->target);
      found.Set("problem", mismatch->problem);
      return found;
    };
  });
}

const Export kCheckRow("checkRow", checkRow);

}  // namespace
}  // namespace minplus::binding
