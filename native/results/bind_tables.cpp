// Making the rows of a table, and encoding them.
#include "kernels/graph.hpp"
#include "native/results/binding.hpp"
#include "native/results/csv.hpp"
#include "native/results/parquet.hpp"
#include "native/results/ranked_rows.hpp"
#include "native/results/table_rows.hpp"

namespace minplus::binding {
namespace {

using results::Block;
using results::Bytes;
using results::Column;
using results::Ids;
using results::Labels;

Ids readIds(Fields& table) {
  const std::string kind = table.text("kind");
  Ids ids;
  if (kind == "range") {
    const int64_t first = table.get("first", toBigInt);
    ids.first = first;
    ids.count = table.uint32("count", kMaxVertices);
    require(results::Int128{first} + ids.count - 1 <= INT64_MAX, "the ids must fit 64 bits");
  } else if (kind == "integers") {
    ids.integers = table.get("values", toArray<int64_t>);
    ids.count = ids.integers.size();
  } else {
    require(kind == "names", "kind must be range, integers or names");
    ids.text = table.get("text", toArray<uint8_t>);
    ids.offsets = table.get("offsets", toArray<uint32_t>);
    ids.count = std::max<size_t>(ids.offsets.size(), 1) - 1;
    require(std::is_sorted(ids.offsets.begin(), ids.offsets.end()) &&
                (ids.count == 0 || ids.offsets[ids.count] <= ids.text.size()),
            "offsets must ascend within the text");
  }
  return ids;
}

Napi::Value createIds(Call call) {
  return fromObject<const Ids>(call.Env(), std::make_shared<const Ids>(readObject(call[0], "ids", readIds)));
}

Napi::Value createLabels(Call call) {
  return runAsync(call, Pool::shared(), [ids = readObject(call[0], "ids", readIds)]() -> Reply {
    const auto labels = std::make_shared<Labels>();
    for (uint32_t vertex = 0; vertex < ids.count; ++vertex) {
      ids.named() ? labels->addName(ids.nameOf(vertex)) : labels->addInteger(ids.integerOf(vertex));
    }
    return [labels](Napi::Env env) {
      auto made = Napi::Object::New(env);
      made.Set("handle", fromObject<const Labels>(env, labels));
      made.Set("longest", static_cast<double>(labels->longest()));
      return made;
    };
  });
}

Column toColumn(Napi::Value value) {
  return readObject(value, "a column", [](Fields& fields) {
    const std::string type = fields.text("type");
    Column column{Column::Kind::stored, results::Stored::uint32, fields.flag("optional"),
                  fields.get("values", toBytes)};
    if (type == "vertex" || type == "int128") {
      column.kind = type == "vertex" ? Column::Kind::vertex : Column::Kind::int128;
    } else {
      column.type = fields.get("type", toStored);
    }
    return column;
  });
}

std::vector<Column> toColumns(Napi::Value value) {
  std::vector<Column> columns;
  forEachItem(value, "columns", [&](Napi::Value column) { columns.push_back(toColumn(column)); });
  return columns;
}

// Runs `make` on the shared pool, and resolves with the bytes of each column, lent.
Napi::Value makeRows(Call call, std::function<std::vector<Bytes>()> make) {
  return runAsync(call, Pool::shared(), [make = std::move(make)]() -> Reply {
    return [columns = make()](Napi::Env env) {
      auto rows = Napi::Array::New(env);
      for (const Bytes& values : columns) rows.Set(rows.Length(), lend(env, values));
      return rows;
    };
  });
}

Napi::Value listCells(Call call) {
  std::vector<std::shared_ptr<const Block>> blocks;
  forEachItem(call[0], "blocks", [&](Napi::Value block) { blocks.push_back(toHandle<const Block>(block, "a block")); });
  const results::CellRange range = readObject(call[1], "range", [](Fields& fields) {
    return results::CellRange{fields.get("sources", toArray<uint32_t>), fields.get("targets", toArray<uint32_t>),
                              fields.uint32("first"), fields.uint32("count"), fields.flag("own")};
  });
  return makeRows(call, [=] { return results::listCells(blocks, range); });
}

Napi::Value listTotals(Call call) {
  std::vector<Bytes> parts;
  forEachItem(call[0], "parts", [&](Napi::Value part) { parts.push_back(toBytes(part, "a part")); });
  const bool floating = toBool(call[1], "floating");
  const unsigned decimals = toUint32(call[2], "decimals", results::kMaxDecimals);
  const bool wide = toBool(call[3], "wide");
  return makeRows(call, [=] { return results::listTotals(parts, floating, decimals, wide); });
}

Napi::Value rankRows(Call call) {
  std::vector<Bytes> columns;
  forEachItem(call[0], "columns", [&](Napi::Value column) { columns.push_back(toBytes(column, "a column")); });
  const results::Ranking ranking = readObject(call[1], "ranking", [](Fields& given) {
    return results::Ranking{given.get("sources", toArray<uint32_t>), given.get("type", toStored),
                            given.flag("fractional")};
  });
  return makeRows(call, [=] { return results::rankRows(columns, ranking); });
}

Napi::Value formatTable(Call call) {
  const auto labels = toHandle<const Labels>(call[0], "labels");
  return makeBytes(call, [labels, columns = toColumns(call[1])] { return results::formatTable(*labels, columns); });
}

Napi::Value encodeRowGroup(Call call) {
  const auto ids = toHandle<const Ids>(call[0], "ids");
  return runAsync(call, Pool::shared(), [ids, columns = toColumns(call[1])]() -> Reply {
    return [group = results::parquet::encodeRowGroup(*ids, columns)](Napi::Env env) {
      auto chunks = Napi::Array::New(env);
      for (const results::parquet::ColumnChunk& chunk : group.columns) {
        chunks.Set(chunks.Length(), fromNumberMap(env, {{"bytes", chunk.bytes},
                                                        {"dictionaryBytes", chunk.dictionaryBytes},
                                                        {"nulls", chunk.nulls},
                                                        {"least", chunk.least},
                                                        {"most", chunk.most}}));
      }
      auto made = Napi::Object::New(env);
      made.Set("pages", lend(env, group.pages));
      made.Set("columns", chunks);
      return made;
    };
  });
}

const Export kListCells("listCells", listCells);
const Export kListTotals("listTotals", listTotals);
const Export kRankRows("rankRows", rankRows);
const Export kCreateLabels("createLabels", createLabels);
const Export kFormatTable("formatTable", formatTable);
const Export kCreateIds("createIds", createIds);
const Export kEncodeRowGroup("encodeRowGroup", encodeRowGroup);

}  // namespace
}  // namespace minplus::binding
