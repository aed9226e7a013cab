// The readers, the generators and the ids, as native/surface/readers.ts declares them.
#include "native/binding/binding.hpp"

#include <atomic>
#include <cmath>

#include "kernels/error.hpp"
#include "native/graph/fields.hpp"
#include "native/graph/generators.hpp"
#include "native/graph/graph_text.hpp"
#include "native/graph/lines.hpp"
#include "native/graph/reader.hpp"
#include "native/graph/reverses.hpp"

namespace minplus::binding {
namespace {

using namespace reading;

char toLetter(Napi::Value value, const char* what) {
  const std::string text = toString(value, what);
  if (text.size() != 1) wrongArgument(what, "one ASCII character");
  return text[0];
}

double toCount(Napi::Value value, const char* what) {
  const double count = toNumber(value, what);
  if (count < 0) wrongArgument(what, "a count, not a negative number");
  return count;
}

// One of three enumerators. Null stands for the first.
template <class Choice>
Choice toChoice(Fields& given, const char* name, const char* second, const char* third) {
  const std::optional<std::string> text = given.orNull(name, toString);
  if (text && text != second && text != third) wrongArgument(name, "one of the declared choices");
  return static_cast<Choice>(!text ? 0 : text == second ? 1 : 2);
}

Layout toLayout(Fields& given) {
  return {given.text("name"),
          given.get("memory", toCount),
          given.flag("directed"),
          given.flag("weighted"),
          given.uint32("skipLines"),
          given.uint32("longestLine"),
          given.text("comments"),
          given.orNull("decimal", toLetter).value_or('\0'),
          given.flag("utf8"),
          given.orNull("vertices", toCount).value_or(0),
          given.orNull("entries", toCount).value_or(0),
          given.flag("skipMissing")};
}

std::vector<std::string> toStrings(Napi::Value value, const char* what) {
  std::vector<std::string> strings;
  forEachItem(value, what, [&](Napi::Value item) { strings.push_back(toString(item, what)); });
  return strings;
}

std::vector<uint32_t> toColumns(Napi::Value value, const char* what) {
  std::vector<uint32_t> columns;
  forEachItem(value, what, [&](Napi::Value item) { columns.push_back(toUint32(item, what)); });
  return columns;
}

DirectionRule toDirectionRule(Napi::Value value, const char* what) {
  return readObject(value, what, [](Fields& given) {
    return DirectionRule{given.uint32("cell"), given.get("forward", toStrings), given.get("backward", toStrings),
                         given.get("both", toStrings)};
  });
}

CostCells toCostCells(Napi::Value value, const char* what) {
  return readObject(value, what, [](Fields& given) {
    return CostCells{given.uint32("forward"), given.uint32("backward")};
  });
}

EdgeRule toEdgeRule(Napi::Value value, const char* what) {
  return readObject(value, what, [](Fields& given) {
    return EdgeRule{given.get("cells", toStrings),         given.get("weight", toStrings),
                    given.get("reverseWeight", toStrings), given.orNull("direction", toDirectionRule),
                    given.orNull("costs", toCostCells),    given.flag("twoWay"),
                    given.get("along", toStrings),         given.get("reverseAlong", toStrings)};
  });
}

TableLayout toTableLayout(Fields& given) {
  const std::optional<double> rightVertices = given.orNull("rightVertices", toCount);
  return {given.get("delimiter", toLetter), given.flag("header"),          given.uint32("source"),
          given.uint32("target"),           given.get("cells", toColumns), given.uint32("width"),
          given.flag("mayBeHeader"),        given.flag("doubtComments"),   rightVertices.has_value(),
          rightVertices.value_or(0),        given.flag("dictionaries"),    given.get("rule", toEdgeRule)};
}

std::unique_ptr<Reader> toReader(Fields& given) {
  const Layout layout = toLayout(given);
  const std::string kind = given.text("kind");
  const auto mirror = [&] { return toChoice<Mirror>(given, "mirror", "same", "negated"); };
  const auto zeros = [&] { return toChoice<Zeros>(given, "zeros", "edges", "absent"); };
  if (kind == "table") return openTable(layout, toTableLayout(given));
  if (kind == "entries") {
    return openEntries(
        layout, {given.orNull("tag", toString).value_or(""), given.text("noun"), given.uint32("values", 2), mirror()});
  }
  if (kind == "adjacency") {
    return openAdjacency(layout, {given.uint32("vertexValues"), given.flag("edgeValues"), given.flag("checkSymmetry")});
  }
  if (kind == "dense") {
    return openDense(layout, {given.orNull("type", toString).value_or(""), given.flag("byColumn"), mirror(), zeros()});
  }
  if (kind == "grid") {
    return openGrid(layout, {given.get("delimiter", toLetter), given.flag("header"), given.flag("rowLabels"), zeros()});
  }
  if (kind == "columns") return openColumns(layout, given.get("rule", toEdgeRule));
  if (kind == "arrays") {
    return openArrays(layout, {given.text("sourceType"), given.text("targetType"), given.text("weightType"),
                               given.orNull("amountType", toString)});
  }
  require(kind == "records", "kind must be the name of a layout");
  return openRecords(layout, {given.get("rule", toEdgeRule), given.flag("renames"), given.flag("asWritten")});
}

// Each call sets `held`, and only a successful feed clears it. So calls cannot overlap, or follow a failure or the
// finish.
struct OpenReader {
  std::unique_ptr<Reader> reader;
  std::atomic<bool> held = false;
  // A copy of the bytes being parsed, since JavaScript may change or free its own.
  std::string piece;
};

std::shared_ptr<OpenReader> hold(Napi::Value handle) {
  auto open = toHandle<OpenReader>(handle, "reader");
  require(!open->held.exchange(true), "the reader must be idle, and must not have failed or finished");
  return open;
}

std::string_view textOf(std::span<const uint8_t> bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

Napi::Object fromIdTable(Napi::Env env, const IdTable& ids) {
  auto table = Napi::Object::New(env);
  if (!ids.offsets.empty()) {
    table.Set("kind", "names");
    table.Set("text", handOver(env, ids.text));
    table.Set("offsets", handOver(env, ids.offsets));
  } else if (!ids.values.empty()) {
    table.Set("kind", "integers");
    table.Set("values", handOver(env, ids.values));
  } else {
    table.Set("kind", "range");
    table.Set("first", Napi::BigInt::New(env, ids.first));
    table.Set("count", ids.count);
  }
  return table;
}

Reply replyWith(const Built& built, const std::vector<std::string>& notes) {
  return [built, notes](Napi::Env env) {
    auto result = Napi::Object::New(env);
    result.Set("csr", fromObject<const Graph>(env, built.graph));
    result.Set("along", built.along ? fromObject<const Graph>(env, built.along) : env.Null());
    result.Set("alongOfAny", built.alongOfAny ? fromObject<const Graph>(env, built.alongOfAny) : env.Null());
    result.Set("ids", fromIdTable(env, built.ids));
    result.Set("negativeLoop", built.negativeLoop ? Napi::Number::New(env, *built.negativeLoop) : env.Null());
    result.Set("edgesRead", static_cast<double>(built.edgesRead));
    result.Set("loops", static_cast<double>(built.loops));
    result.Set("order", built.order.empty() ? env.Null() : handOver(env, built.order));
    result.Set("orderDeclared", built.orderDeclared);
    result.Set("notes", fromStrings(env, notes));
    return result;
  };
}

Reply replyWith(std::string text) {
  return [text = std::move(text)](Napi::Env env) {
    return copyOut<uint8_t>(env, {reinterpret_cast<const uint8_t*>(text.data()), text.size()});
  };
}

Napi::Value openReader(Call call) {
  const auto open = std::make_shared<OpenReader>();
  open->reader = readObject(call[0], "layout", toReader);
  return fromObject<OpenReader>(call.Env(), open);
}

Napi::Value feedReader(Call call) {
  const std::string_view bytes = textOf(toSpan<uint8_t>(call[1], "bytes"));
  const auto open = hold(call[0]);
  open->piece = bytes;
  return runAsync(call, Pool::shared(), [open] {
    open->reader->feed(open->piece);
    open->held = false;
    return Reply();
  });
}

Napi::Value finishReader(Call call) {
  return runAsync(call, Pool::shared(), [open = hold(call[0])] {
    const std::unique_ptr<Reader> reader = std::move(open->reader);
    std::string().swap(open->piece);
    const Built built = reader->finish();
    return replyWith(built, reader->notes());
  });
}

Napi::Value estimate(Call call, double (*share)(const Graph&)) {
  return runAsync(call, Pool::shared(), [share, graph = toHandle<const Graph>(call[0], "graph")]() -> Reply {
    return [value = share(*graph)](Napi::Env env) { return Napi::Number::New(env, value); };
  });
}

Napi::Value estimateReverses(Call call) { return estimate(call, shareOfArcsWithReverse); }

Napi::Value estimateReach(Call call) { return estimate(call, shareOfPairsReached); }

Napi::Value splitRows(Call call) {
  const std::string text = toString(call[0], "text");
  reading::Fields fields(toLetter(call[1], "delimiter"), toBool(call[2], "hashComments"));
  const uint32_t maxFields = toUint32(call[3], "maxFields");
  auto rows = Napi::Array::New(call.Env());
  Input input;
  uint64_t firstLine = 0;
  const auto take = [&](std::string_view line) {
    if (!fields.open()) firstLine = input.line;
    if (!fields.split(line) || fields.size() == 0) return;
    std::vector<std::string> cells;
    while (cells.size() < std::min<size_t>(fields.size(), maxFields)) cells.emplace_back(fields[cells.size()]);
    auto row = Napi::Object::New(call.Env());
    row.Set("line", static_cast<double>(firstLine));
    row.Set("cells", fromStrings(call.Env(), cells));
    rows.Set(rows.Length(), row);
  };
  Lines lines(input, text.size());
  lines.feed(text, take);
  lines.finish(take);
  auto result = Napi::Object::New(call.Env());
  result.Set("rows", rows);
  result.Set("openQuote", fields.open() ? Napi::Number::New(call.Env(), firstLine) : call.Env().Null());
  return result;
}

Names toNames(Call call) { return {toSpan<uint8_t>(call[0], "text"), toSpan<uint32_t>(call[1], "offsets")}; }

Napi::Value validateNames(Call call) { return Napi::Boolean::New(call.Env(), toNames(call).validate()); }

Napi::Value findName(Call call) {
  const auto vertex = toNames(call).find(toString(call[2], "id"), toBool(call[3], "numeric"));
  return vertex ? Napi::Number::New(call.Env(), *vertex) : call.Env().Null();
}

Napi::Value strictlyAscending(Call call) {
  const auto values = toSpan<int64_t>(call[0], "values");
  return Napi::Boolean::New(call.Env(),
                            std::adjacent_find(values.begin(), values.end(), std::greater_equal()) == values.end());
}

Napi::Value csrBytes(Call call) {
  const GraphPtr graph = toHandle<const Graph>(call[0], "graph");
  std::vector<std::span<const std::byte>> arrays{std::as_bytes(graph->offsets.span()),
                                                 std::as_bytes(graph->targets.span())};
  std::visit(
      [&](const auto& weights) {
        if constexpr (requires { weights.span(); }) arrays.push_back(std::as_bytes(weights.span()));
      },
      graph->weights);
  auto position = static_cast<size_t>(std::clamp(toNumber(call[1], "position"), 0.0, 0x1p53));
  const std::span<uint8_t> into = toSpan<uint8_t>(call[2], "into");
  for (const auto bytes : arrays) {
    if (position < bytes.size()) {
      const size_t count = std::min(into.size(), bytes.size() - position);
      std::copy_n(bytes.begin() + position, count, std::as_writable_bytes(into).begin());
      return Napi::Number::New(call.Env(), count);
    }
    position -= bytes.size();
  }
  return Napi::Number::New(call.Env(), 0);
}

Napi::Value generateGraph(Call call) {
  Input input;
  const GraphSpec spec = readObject(call[0], "spec", [&](Fields& given) {
    const auto whole = [&](const char* name) { return static_cast<uint64_t>(toInteger(given[name], name, 0, 0x1p53)); };
    input = {given.text("name"), given.get("memory", toCount), 0, {}};
    return GraphSpec{given.text("kind"), given.get("vertices", toCount), given.uint32("degree"), whole("maxWeight"),
                     whole("seed"),      given.flag("directed")};
  });
  return runAsync(call, Pool::shared(), [=] { return replyWith(generate(spec, input), {}); });
}

Napi::Value formatArcs(Call call) {
  const GraphPtr graph = toHandle<const Graph>(call[0], "graph");
  const uint32_t first = toUint32(call[1], "first");
  const uint32_t end = toUint32(call[2], "end");
  const std::string prefix = toString(call[3], "prefix");
  const char delimiter = toLetter(call[4], "delimiter");
  return runAsync(call, Pool::shared(), [=] { return replyWith(arcLines(*graph, first, end, prefix, delimiter)); });
}

Napi::Value formatIsolated(Call call) {
  const GraphPtr graph = toHandle<const Graph>(call[0], "graph");
  const char delimiter = toLetter(call[1], "delimiter");
  return runAsync(call, Pool::shared(), [=] { return replyWith(isolatedLines(*graph, delimiter)); });
}

const Export kOpenReader("openReader", openReader);
const Export kFeedReader("feedReader", feedReader);
const Export kFinishReader("finishReader", finishReader);
const Export kEstimateReverses("estimateReverses", estimateReverses);
const Export kEstimateReach("estimateReach", estimateReach);
const Export kSplitRows("splitRows", splitRows);
const Export kValidateNames("validateNames", validateNames);
const Export kFindName("findName", findName);
const Export kStrictlyAscending("strictlyAscending", strictlyAscending);
const Export kCsrBytes("csrBytes", csrBytes);
const Export kGenerateGraph("generateGraph", generateGraph);
const Export kFormatArcs("formatArcs", formatArcs);
const Export kFormatIsolated("formatIsolated", formatIsolated);

}  // namespace
}  // namespace minplus::binding
