// Making the rows of a table, and encoding them.
#include "kernels/graph.hpp"
#include "native/results/binding.hpp"
#include "native/results/csv.hpp"
#include "native/results/table_rows.hpp"

namespace minplus::binding {
namespace {

using results::Block;
using results::Bytes;
using results::Column;
using results::Labels;

std::function<void(Labels&)> toLabelSource(Fields& table) {
  const std::string kind = table.text("kind");
  if (kind == "range") {
    const int64_t first = table.get("first", toBigInt);
    const uint32_t count = table.uint32("count", kMaxVertices);
    require(results::Int128{first} + count - 1 <= INT64_MAX, "the ids must fit 64 bits");
    return [=](Labels& labels) {
      for (uint32_t vertex = 0; vertex < count; ++vertex) labels.addInteger(first + vertex);
    };
  }
  if (kind == "integers") {
    return [ids = table.get("values", toArray<int64_t>)](Labels& labels) {
      for (const int64_t id : ids) labels.addInteger(id);
    };
  }
  require(kind == "names", "kind must be range, integers or names");
  const Array<uint8_t> text = table.get("text", toArray<uint8_t>);
  return [text, offsets = table.get("offsets", toArray<uint32_t>)](Labels& labels) {
    for (size_t end = 1; end < offsets.size(); ++end) {
      require(offsets[end - 1] <= offsets[end] && offsets[end] <= text.size(), "offsets must ascend within the text");
      labels.addName({reinterpret_cast<const char*>(text.data()) + offsets[end - 1], offsets[end] - offsets[end - 1]});
    }
  };
}

Napi::Value createLabels(Call call) {
  return runAsync(call, Pool::shared(), [fill = readObject(call[0], "ids", toLabelSource)]() -> Reply {
    const auto labels = std::make_shared<Labels>();
    fill(*labels);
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

Napi::Value formatTable(Call call) {
  const auto labels = toHandle<const Labels>(call[0], "labels");
  std::vector<Column> columns;
  forEachItem(call[1], "columns", [&](Napi::Value column) { columns.push_back(toColumn(column)); });
  return makeBytes(call, [=] { return results::formatTable(*labels, columns); });
}

const Export kListCells("listCells", listCells);
const Export kListTotals("listTotals", listTotals);
const Export kCreateLabels("createLabels", createLabels);
const Export kFormatTable("formatTable", formatTable);

}  // namespace
}  // namespace minplus::binding
