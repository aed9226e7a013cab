// What --nearest asks of a sink, and the order of its table.
#include "native/results/bind_nearest.hpp"

#include "native/results/binding.hpp"
#include "native/results/ranked_rows.hpp"

namespace minplus::binding {
namespace {

Napi::Value rankRows(Call call) {
  std::vector<results::Bytes> columns;
  forEachItem(call[0], "columns", [&](Napi::Value column) { columns.push_back(toBytes(column, "a column")); });
  const results::Ranking ranking = readObject(call[1], "ranking", [](Fields& given) {
    return results::Ranking{given.get("sources", toArray<uint32_t>), given.get("type", toStored),
                            given.flag("fractional")};
  });
  return runAsync(call, Pool::shared(), [=]() -> Reply {
    return [ranked = results::rankRows(columns, ranking)](Napi::Env env) {
      auto rows = Napi::Array::New(env);
      for (const results::Bytes& values : ranked) rows.Set(rows.Length(), lend(env, values));
      return rows;
    };
  });
}

const Export kRankRows("rankRows", rankRows);

}  // namespace

results::Nearest toNearest(Napi::Value value, const char* what) {
  return readObject(value, what, [](Fields& given) {
    const results::Nearest nearest{given.uint32("count"), given.flag("own")};
    require(nearest.count > 0, "count must be at least 1");
    return nearest;
  });
}

}  // namespace minplus::binding
