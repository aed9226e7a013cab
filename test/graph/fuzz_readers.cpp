// Feeds damaged samples to every native reader: `fuzz_readers SEED SECONDS`. scripts/fuzz-readers.js builds it under
// the sanitizers. A reader must give a valid graph or an input error, and the same one however its bytes are cut.
#include <array>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <functional>
#include <random>
#include <set>

#include "kernels/error.hpp"
#include "native/graph/generators.hpp"
#include "native/graph/graph_text.hpp"
#include "native/graph/reader.hpp"
#include "native/graph/reverses.hpp"

namespace {

using namespace minplus;
using namespace minplus::reading;
using namespace std::string_literals;

constexpr double kMemory = 1 << 20;

std::mt19937_64 generator;

size_t below(size_t bound) { return generator() % bound; }
bool coin() { return below(2) == 0; }

template <class T>
T pick(std::initializer_list<T> choices) {
  return choices.begin()[below(choices.size())];
}

std::string token() {
  return pick<std::string>({"\n",
                            "\r",
                            "\r\n",
                            " ",
                            "\t",
                            ",",
                            ";",
                            "\"",
                            "\"\"",
                            "#",
                            "%",
                            "-",
                            "+",
                            ".",
                            "e",
                            "0",
                            "1",
                            "7",
                            "007",
                            "7.0",
                            "1e400",
                            "1e-400",
                            "inf",
                            "NaN",
                            "1,234",
                            "1.234,5",
                            "1 234",
                            "\0"s,
                            "\xC3",
                            "\xC3\xA9",
                            "\xE9",
                            "\xC2\xA0",
                            "\xEF\xBB\xBF",
                            "\xE2\x88\x92",
                            "\xF4\x90\x80\x80",
                            "134217728",
                            "2147483647",
                            "4294967296",
                            "9007199254740993",
                            "9223372036854775807",
                            "-9223372036854775808",
                            "18446744073709551616",
                            "1e999999999999999999",
                            "Total",
                            std::string(300, '9'),
                            std::string(9000, 'x')});
}

std::string damaged(std::string text) {
  for (size_t left = below(4); left > 0; --left) {
    const size_t at = below(text.size() + 1);
    switch (below(6)) {
      case 0:
        text.erase(at, 1 + below(4));
        break;
      case 1:
        text.replace(at, 1, 1, static_cast<char>(below(256)));
        break;
      case 2:
        text.insert(at, text.substr(below(text.size() + 1), below(200)));
        break;
      case 3:
        text.resize(coin() ? at : text.size());
        break;
      default:
        text.replace(at, below(2), token());
    }
  }
  return text;
}

struct Case {
  std::string bytes;
  std::function<std::unique_ptr<Reader>()> open;
  // Some readers take whole records only.
  bool streams = true;
};

Layout layoutOf(double vertices, double entries) {
  return {"fuzz", kMemory,  coin(),  below(4) > 0, 0, 1 << 14, "#%", pick({'\0', '\0', '.', ','}),
          coin(), vertices, entries, coin()};
}

std::string manyRows() {
  std::string text;
  const std::string prefix = pick<std::string>({"", "n", "9000000", "a-long-shared-prefix-"});
  for (size_t rows = below(8) == 0 ? 1200 : 80; rows > 0; --rows) {
    text += prefix + std::to_string(below(99)) + " " + prefix + std::to_string(below(99)) + " 3\n";
  }
  return text;
}

// Its cells are a weight, a second number and a direction.
EdgeRule anyRule() {
  EdgeRule rule;
  rule.cells = {"weight", "back", "way"};
  if (coin()) rule.weight = {"$0", pick({"$1", "0", "2.5", "9223372036854775807"}), pick({"+", "-", "*", "/"})};
  if (below(4) == 0) rule.reverseWeight = {"$1"};
  if (below(4) == 0) rule.along = {"$1"};
  if (below(4) == 0) rule.reverseAlong = {"$0"};
  if (coin()) rule.direction = DirectionRule{2, {"1", "yes"}, {"-1"}, {"0", "no", ""}};
  if (below(4) == 0) rule.costs = CostCells{0, 1};
  rule.twoWay = below(4) == 0;
  return rule;
}

Case tableCase() {
  TableLayout table;
  table.header = below(4) == 0;
  table.width = pick({3U, 9U});
  table.mayBeHeader = coin();
  table.doubtComments = coin();
  table.bipartite = below(8) == 0;
  if (below(8) == 0) {
    table.dictionaries = true;
    return {damaged("a b {}\nb c {'x': ['\\'', (1, 2)], 'weight': np.float64(2.5)}\nc a {'weight': '3'}\n"),
            [layout = layoutOf(0, 0), table] { return openTable(layout, table); }};
  }
  if (below(3) == 0) {
    table = {' ', false, 0, 1, {2, 3, 4}, 5, false, coin(), false, 0, false, anyRule()};
    return {damaged("a b 4 2 no\nb a 9 -1 0.0\nb c 1.5 3 YES\n7 c -1 0 -1\nc c 2 2\n7.0 a 6 inf 0\n"),
            [layout = layoutOf(0, 0), table] { return openTable(layout, table); }};
  }
  std::string text = below(8) == 0
                         ? manyRows()
                         : pick<std::string>({"1 2 5\n2 3 1.5\n# note\n3 1 -2\n3 3 4\n", "-5 900000000000 1\n7 -5 2\n",
                                              "a \"b c\" 2,5\r\n\"b\"\"\nc\" caf\xE9 4\r\ncaf\xE9 a 1\r\n"});
  table.delimiter = pick({' ', ';', '\t', '|'});
  std::replace(text.begin(), text.end(), ' ', table.delimiter);
  if (below(4) == 0) std::swap(table.source, table.cells[0]);
  return {damaged(text), [layout = layoutOf(below(8) == 0 ? 3 : 0, 0), table] { return openTable(layout, table); }};
}

Case matrixCase() {
  const DenseLayout dense{pick<std::string>({"", "", "", "<f8", ">f4", "<f2", "|b1", ">i2", "<u8", "<i8"}), coin(),
                          pick({Mirror::none, Mirror::same, Mirror::negated}), pick({Zeros::unknown, Zeros::edges})};
  const size_t side = below(4);
  const size_t cells =
      dense.mirror == Mirror::none ? side * side : side * (side + (dense.mirror == Mirror::same ? 1 : -1)) / 2;
  std::string bytes;
  for (size_t cell = 0; cell < cells; ++cell) {
    if (dense.type.empty()) bytes += pick({"0\n", "inf\n", "2.5\n", "-3\n"});
    for (int left = dense.type.empty() ? 0 : dense.type[2] - '0'; left > 0; --left) bytes += coin() ? 0 : below(256);
  }
  return {damaged(bytes), [layout = layoutOf(side, 0), dense] { return openDense(layout, dense); }};
}

Case gridCase() {
  const GridLayout grid{pick({',', ' ', ';'}), coin(), coin(), pick({Zeros::unknown, Zeros::edges, Zeros::absent})};
  std::string text = grid.header ? "b,7,a\n" : "";
  for (const char* label : {"b,", "7,", "a,"}) {
    text += grid.rowLabels ? label : "";
    for (const char end : {',', ',', '\n'}) text += pick<std::string>({"0", "1", "2.5", "inf", "-", "\"4\""}) + end;
  }
  std::replace(text.begin(), text.end(), ',', grid.delimiter);
  return {damaged(text), [layout = layoutOf(3, 0), grid] { return openGrid(layout, grid); }};
}

// Only the content of a page is damaged, since its frame comes from TypeScript.
std::string pageOf(uint32_t column, uint32_t kind, const std::string& levels, const std::string& type,
                   const std::string& sound) {
  const std::string values = below(4) == 0 ? damaged(sound) : sound;
  const std::array<uint32_t, 5> frame{column, kind, 2, static_cast<uint32_t>(levels.size()),
                                      static_cast<uint32_t>(values.size())};
  return std::string(reinterpret_cast<const char*>(frame.data()), sizeof frame) + type + levels + values;
}

Case columnCase() {
  std::string bytes;
  for (uint32_t column = 0; column < 3; ++column) {
    const std::string type = pick({"txt", "<i4", "<f4"});
    const std::string plain = type == "txt" ? "\1\0\0\0"s + "7\2\0\0\0"s + "12" : "\0\0\x80\x3F\0\0\0\x40"s;
    const std::string levels = below(4) == 0 ? damaged(pick({"\4\1"s, "\3\3"s})) : "";
    const bool indexed = coin();
    if (indexed) bytes += pageOf(column, 0, "", type, plain);
    bytes += pageOf(column, 1 + indexed, levels, type, indexed ? pick({"\1\3\2"s, "\x11\4\1\0\0"s, "\0\3"s}) : plain);
  }
  return {bytes, [layout = layoutOf(0, 2)] { return openColumns(layout, {}); }, false};
}

Case nextCase() {
  switch (below(11)) {
    case 0: {
      const EntryLayout entries{"a", "arcs", 1, pick({Mirror::none, Mirror::negated})};
      return {damaged("a 1 2 5\na 2 3 -1\na 4 4 0.5\n"),
              [=, layout = layoutOf(4, 3)] { return openEntries(layout, entries); }};
    }
    case 1: {
      const AdjacencyLayout adjacency{1, true, coin()};
      return {damaged("9 2 5\n9 1 5 3 7\n% note\n9 2 7\n9\n"),
              [=, layout = layoutOf(4, 2)] { return openAdjacency(layout, adjacency); }};
    }
    case 2: {
      std::string text = "vertex|1|a|x|arc|2|a|b|2.5|1|no|vertex|3|7|y|edge|4|b|7|1|4||vertex|5|b|7|";
      std::replace(text.begin(), text.end(), '|', '\0');
      const RecordLayout records{anyRule(), coin(), below(4) == 0};
      return {damaged(text), [=, layout = layoutOf(0, 0)] { return openRecords(layout, records); }, false};
    }
    case 3: {
      const ArrayLayout arrays{"<u1", pick<std::string>({"<i1", "<f2"}), pick<std::string>({"<i1", "<f4", "<u8"})};
      return {damaged(std::string(60, '\0')), [=, layout = layoutOf(0, 0)] { return openArrays(layout, arrays); },
              false};
    }
    case 4:
      return matrixCase();
    case 5:
      return gridCase();
    case 6:
      return columnCase();
    default:
      return tableCase();
  }
}

// Checks the graph, and spells it out for comparing.
std::string spelled(const Built& built) {
  const Graph& graph = *built.graph;
  const IdTable& ids = built.ids;
  try {
    graph.validate();
    if (!ids.offsets.empty()) Names{ids.text.span(), ids.offsets.span()}.validate();
  } catch (const Error& error) {
    throw std::logic_error(error.what());
  }
  if (!built.order.empty() && std::set(built.order.begin(), built.order.end()).size() != ids.count) {
    throw std::logic_error("the order does not have each vertex once");
  }
  if (shareOfArcsWithReverse(graph) > 1 || shareOfPairsReached(graph) > 1) throw std::logic_error("a share is above 1");
  if (ids.count != graph.vertices()) throw std::logic_error("there is not one id for each vertex");
  std::string text(ids.text.begin(), ids.text.end());
  for (const int64_t id : ids.values) text += std::to_string(id) + ' ';
  for (const uint32_t offset : graph.offsets) text += std::to_string(offset) + ' ';
  for (uint32_t arc = 0; arc < graph.arcs(); ++arc) {
    text += std::to_string(graph.targets[arc]) + ':';
    text += std::visit([arc](const auto& weights) { return std::to_string(weights[arc]); }, graph.weights) + ' ';
  }
  return text;
}

// Empty if the input was refused. Each piece is a heap block of its own, so that reading past it is caught.
std::string outcome(const Case& given, size_t longestPiece) {
  try {
    const std::unique_ptr<Reader> reader = given.open();
    for (size_t at = 0; at < given.bytes.size();) {
      const size_t size = std::min(1 + below(longestPiece), given.bytes.size() - at);
      const std::vector<char> piece(given.bytes.begin() + at, given.bytes.begin() + at + size);
      reader->feed({piece.data(), size});
      at += size;
    }
    return spelled(reader->finish());
  } catch (const Error& error) {
    if (error.fault != Fault::input && given.streams) throw;
    return "";
  }
}

void generateOne() {
  const GraphSpec spec{pick<std::string>({"random", "rmat", "ssca2", "grid"}),
                       1.0 + below(40),
                       static_cast<uint32_t>(1 + below(50)),
                       pick<uint64_t>({1, 9, uint64_t{1} << 53}),
                       generator(),
                       coin()};
  const Built built = generate(spec, {"fuzz", kMemory, 0, {}});
  spelled(built);
  arcLines(*built.graph, below(built.graph->arcs() + 1), built.graph->arcs(), "a ", ' ');
  isolatedLines(*built.graph, ' ');
}

}  // namespace

int main(int count, char** arguments) {
  if (count != 3) return 2;
  generator.seed(std::strtoull(arguments[1], nullptr, 10));
  const auto end = std::chrono::steady_clock::now() + std::chrono::duration<double>(std::strtod(arguments[2], nullptr));
  size_t cases = 0;
  size_t accepted = 0;
  for (; cases < 1000 || std::chrono::steady_clock::now() < end; ++cases) {
    const Case given = nextCase();
    try {
      const std::string whole = outcome(given, SIZE_MAX);
      if (given.streams && whole != outcome(given, 1 + given.bytes.size() / 8)) {
        throw std::logic_error("the result depends on how the bytes are cut");
      }
      accepted += !whole.empty();
      if (cases % 200 == 0) generateOne();
    } catch (const std::exception& error) {
      std::fprintf(stderr, "seed %s, case %zu: %s\n", arguments[1], cases, error.what());
      std::fwrite(given.bytes.data(), 1, given.bytes.size(), stderr);
      return 1;
    }
  }
  std::printf("seed %s: %zu inputs, %zu of them accepted\n", arguments[1], cases, accepted);
  return accepted > cases / 10 && accepted < cases ? 0 : 1;
}
