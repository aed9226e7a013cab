// The readers. graph/formats/ works out a layout from the first lines of a file, and a reader then takes all its bytes.
// native/surface/readers.ts says what the fields of the layouts mean.
#pragma once

#include <memory>
#include <optional>

#include "native/graph/csr_builder.hpp"

namespace minplus::reading {

struct Layout {
  std::string name;
  double memory = 0x1p62;
  bool directed = true;
  bool weighted = true;
  uint64_t skipLines = 0;
  size_t longestLine = 1 << 20;
  std::string comments;
  char decimal = 0;
  bool utf8 = false;
  double vertices = 0;
  double entries = 0;
  bool skipMissing = false;
};

enum class Mirror { none, same, negated };
enum class Zeros { unknown, edges, absent };

struct DirectionRule {
  uint32_t cell = 0;
  std::vector<std::string> forward;
  std::vector<std::string> backward;
  std::vector<std::string> both;
};

struct CostCells {
  uint32_t forward = 0;
  uint32_t backward = 0;
};

struct EdgeRule {
  std::vector<std::string> cells{"weight"};
  std::vector<std::string> weight{"$0"};
  std::vector<std::string> reverseWeight;
  std::optional<DirectionRule> direction;
  std::optional<CostCells> costs;
  bool twoWay = false;
  std::vector<std::string> along{};
  std::vector<std::string> reverseAlong{};
};

struct TableLayout {
  char delimiter = ' ';
  bool header = false;
  uint32_t source = 0;
  uint32_t target = 1;
  std::vector<uint32_t> cells{2};
  uint32_t width = 3;
  bool mayBeHeader = false;
  bool doubtComments = false;
  bool bipartite = false;
  double rightVertices = 0;
  bool dictionaries = false;
  EdgeRule rule;
};

struct RecordLayout {
  EdgeRule rule;
  bool renames = false;
  bool asWritten = false;
};

struct EntryLayout {
  std::string tag;
  std::string noun;
  uint32_t values = 1;
  Mirror mirror = Mirror::none;
};

struct AdjacencyLayout {
  uint32_t vertexValues = 0;
  bool edgeValues = false;
  bool checkSymmetry = true;
};

struct DenseLayout {
  std::string type;
  bool byColumn = false;
  Mirror mirror = Mirror::none;
  Zeros zeros = Zeros::unknown;
};

struct GridLayout {
  char delimiter = ',';
  bool header = false;
  bool rowLabels = false;
  Zeros zeros = Zeros::unknown;
};

struct ArrayLayout {
  std::string sourceType;
  std::string targetType;
  std::string weightType;
  std::optional<std::string> amountType{};
};

// After a call has thrown, or after finish(), the reader must not be used again.
class Reader {
 public:
  explicit Reader(const Layout& layout) : layout_(layout), input_{layout.name, layout.memory, 0, {}}, edges_(input_) {}
  Reader(const Reader&) = delete;
  Reader& operator=(const Reader&) = delete;
  virtual ~Reader() = default;

  virtual void feed(std::string_view bytes) = 0;
  virtual Built finish() = 0;
  const std::vector<std::string>& notes() const { return input_.notes; }

 protected:
  const Layout layout_;
  Input input_;
  EdgeList edges_;
};

std::unique_ptr<Reader> openTable(const Layout& layout, const TableLayout& table);
std::unique_ptr<Reader> openEntries(const Layout& layout, const EntryLayout& entries);
std::unique_ptr<Reader> openAdjacency(const Layout& layout, const AdjacencyLayout& adjacency);
std::unique_ptr<Reader> openDense(const Layout& layout, const DenseLayout& dense);
std::unique_ptr<Reader> openGrid(const Layout& layout, const GridLayout& grid);
std::unique_ptr<Reader> openColumns(const Layout& layout, const EdgeRule& rule);
std::unique_ptr<Reader> openArrays(const Layout& layout, const ArrayLayout& arrays);
std::unique_ptr<Reader> openRecords(const Layout& layout, const RecordLayout& records);

}  // namespace minplus::reading
