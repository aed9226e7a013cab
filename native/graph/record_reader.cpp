// Vertices and edges that another parser has found, as for GraphML. Each feed holds whole records, which
// native/surface/readers.ts describes.
#include <unordered_map>
#include <unordered_set>

#include "kernels/error.hpp"
#include "native/graph/row_edges.hpp"

namespace minplus::reading {
namespace {

std::string_view takeField(std::string_view& bytes) {
  const size_t end = bytes.find('\0');
  require(end != bytes.npos, "the bytes must hold whole records");
  const std::string_view field = bytes.substr(0, end);
  bytes.remove_prefix(end + 1);
  return trimmed(field);
}

class RecordReader final : public Reader {
 public:
  RecordReader(const Layout& layout, const RecordLayout& records)
      : Reader(layout),
        records_(records),
        ids_(input_, true),
        newIds_(input_, true),
        weights_(input_, layout.decimal, layout.skipMissing,
                 "Choose another attribute with --weight, or pass --unweighted."),
        rows_(layout_, records.rule, input_, edges_, weights_),
        cells_(records.rule.cells.size()) {}

  void feed(std::string_view bytes) override {
    while (!bytes.empty()) {
      const std::string_view kind = takeField(bytes);
      input_.line = parseNumber(takeField(bytes)).integer;
      const std::string_view first = takeField(bytes);
      const std::string_view second = takeField(bytes);
      if (kind == "undirected") {
        sawUndirected_ = !records_.asWritten;
      } else if (kind == "vertex") {
        declare(first, second);
      } else {
        for (std::string_view& cell : cells_) cell = takeField(bytes);
        readEdge({ids_.code(first), ids_.code(second)}, kind == "arc" || records_.asWritten);
      }
    }
  }

  // The graph is directed if any of its edges is.
  Built finish() override {
    weights_.finish();
    input_.line = 0;
    if (records_.renames) rows_.renumber([this](uint32_t code) { return newCodeOf(code); });
    IdCollector& ids = records_.renames ? newIds_ : ids_;
    ids.putFirst(declared_);
    const bool directed = layout_.directed && (sawArc_ || !sawUndirected_);
    Built built = rows_.build(ids, directed);
    if (records_.renames && built.ids.count < taken_.size()) {
      input_.fail("two vertices have the same number in the attribute for --ids. Choose another, or leave --ids out.");
    }
    if (!directed) built.edgesRead -= mirrored_;
    built.orderDeclared = !declared_.empty();
    return built;
  }

 private:
  void declare(std::string_view id, std::string_view newId) {
    const uint32_t code = ids_.code(id);
    if (!records_.renames) return declared_.push_back(code);
    const std::string advice = " the attribute for --ids. Choose another, or leave --ids out.";
    if (newId.empty()) input_.fail("vertex " + quoted(id) + " lacks" + advice);
    const uint32_t newCode = newIds_.code(newId);
    if (!taken_.insert(newCode).second) input_.fail("two vertices have " + quoted(newId) + " in" + advice);
    if (!newCodes_.emplace(code, newCode).second) input_.fail("vertex " + quoted(id) + " is declared twice.");
    declared_.push_back(newCode);
  }

  uint32_t newCodeOf(uint32_t code) const {
    const auto found = newCodes_.find(code);
    if (found != newCodes_.end()) return found->second;
    input_.fail(
        "an edge ends at a vertex that the file does not declare, so --ids finds no id for it. Leave --ids out.");
  }

  void readEdge(Edge edge, bool isArc) {
    const auto cellAt = [this](uint32_t index) { return cells_[index]; };
    (isArc ? sawArc_ : sawUndirected_) = true;
    if (isArc) return rows_.add(edge, cellAt);
    if (rows_.addWithReverse(edge, cellAt)) ++mirrored_;
  }

  const RecordLayout records_;
  IdCollector ids_;
  // With `renames`: the ids that the vertices get, the code among them for each code of `ids_`, and those in use.
  IdCollector newIds_;
  std::unordered_map<uint32_t, uint32_t> newCodes_;
  std::unordered_set<uint32_t> taken_;
  WeightParser weights_;
  RowEdges rows_;
  std::vector<std::string_view> cells_;
  std::vector<uint32_t> declared_;
  bool sawArc_ = false;
  bool sawUndirected_ = false;
  uint64_t mirrored_ = 0;
};

}  // namespace

std::unique_ptr<Reader> openRecords(const Layout& layout, const RecordLayout& records) {
  return std::make_unique<RecordReader>(layout, records);
}

}  // namespace minplus::reading
