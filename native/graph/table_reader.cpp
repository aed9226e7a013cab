// A row for each edge, with any ids: edge lists, CSV and KONECT.
#include "kernels/error.hpp"
#include "native/graph/dictionary.hpp"
#include "native/graph/edge_queue.hpp"
#include "native/graph/fields.hpp"
#include "native/graph/line_reader.hpp"
#include "native/graph/row_edges.hpp"

namespace minplus::reading {
namespace {

bool isErrorCell(std::string_view cell) {
  return isAmong(cell, {"#n/a", "#div/0!", "#value!", "#ref!", "#name?", "#num!", "#null!"});
}

class TableReader final : public LineReader {
 public:
  TableReader(const Layout& layout, const TableLayout& table)
      : LineReader(layout, table.dictionaries ? "Choose another attribute with --weight, or pass --unweighted."
                                              : "Choose another column with --columns, or pass --unweighted."),
        table_(table),
        weightColumn_(table.cells.empty() ? 2 : table.cells[0]),
        fields_(table.delimiter, layout.comments.find('#') != std::string::npos),
        ids_(input_, layout.utf8),
        queue_(input_, ids_),
        rows_(layout_, table.rule, input_, edges_, weights_),
        awaitsHeader_(table.header) {
    require(table.dictionaries || table.cells.size() == table.rule.cells.size(), "each cell must have a column");
    require(rows_.onlyWeights() || (layout.vertices == 0 && !table.bipartite),
            "rows between numbered vertices cannot have a direction or an amount");
    for (const std::string& key : table.rule.cells) labels_.push_back("'" + key + "':");
    if (table.delimiter == ';') weights_.doubtPoints();
    input_.requireRoom(layout.vertices + table.rightVertices, 0,
                       table.bipartite ? kBytesPerName * (layout.vertices + table.rightVertices) : 0);
    rightVertices_ = static_cast<uint32_t>(table.rightVertices);
  }

 private:
  static constexpr double kBytesPerName = 96;

  auto adder() {
    return [this](Edge edge, const Number& weight) {
      if (table_.mayBeHeader) watchFirstRow(edge);
      rows_.addArc(edge, weight);
    };
  }

  void readLine(std::string_view line) override {
    if (!fields_.open()) {
      rowLine_ = input_.line;
      if (!awaitsHeader_ && isComment(line) && !startsWithErrorCell(trimmed(line))) return checkComment(trimmed(line));
    }
    if (table_.dictionaries) line = takeDictionary(line);
    if (fields_.split(line)) {
      if (fields_.size() > 0) readRow();
    } else if (fields_.held() > layout_.longestLine) {
      input_.failAt(rowLine_, "a quote is not closed within the limit of " + grouped(layout_.longestLine) + " bytes.");
    }
  }

  // A spreadsheet's failed formula is no comment, though it begins like one.
  bool startsWithErrorCell(std::string_view line) const {
    return table_.doubtComments && isErrorCell(line.substr(0, line.find(table_.delimiter)));
  }

  std::string_view takeDictionary(std::string_view line) {
    dictionary_ = dictionaryOf(line);
    if (dictionary_.empty() && !trimmed(line).empty()) {
      input_.fail("the row does not end in a dictionary, as the first does. The file may be truncated.");
    }
    return line.substr(0, line.size() - dictionary_.size());
  }

  std::string_view attributeAt(uint32_t index) const {
    return valueIn(dictionary_, labels_[index]).value_or(table_.rule.cells[index] == "weight" ? "1" : "");
  }

  // Among names, "#tag" may as well be an id.
  void checkComment(std::string_view line) {
    queue_.drain(adder());
    if (!table_.doubtComments || ids_.onlyIntegers() || line.size() < 2 || isBlank(line[1])) return;
    Fields fields(table_.delimiter, false);
    if (!fields.split(line) || fields.size() > table_.width || fields[table_.target].empty()) return;
    if (layout_.weighted && !parseNumber(fields[weightColumn_]).finite()) return;
    input_.fail(quoted(line) + " may be a comment or an edge. Pass --comments '" + line[0] +
                "' to skip such lines, or --comments none to read them.");
  }

  void readRow() {
    const std::string_view source = fields_[table_.source];
    const std::string_view target = fields_[table_.target];
    if (awaitsHeader_) {
      awaitsHeader_ = false;
      sourceName_ = source;
      targetName_ = target;
      return;
    }
    if (source.empty() || target.empty()) refuseMissing(source.empty());
    if (repeatsHeader(source, target)) return;
    if (source.front() == '#' && isErrorCell(source)) {
      input_.fail("id " + quoted(source) + " is a spreadsheet's error value. Correct the row, or remove it.");
    }
    if (fields_.size() > table_.width) {
      input_.fail("the row has " + std::to_string(fields_.size()) + " fields, but the table has " +
                  std::to_string(table_.width) + " columns. Put quotes round a field that holds the delimiter" +
                  (table_.header || table_.dictionaries ? "." : ", or choose the columns with --columns."));
    }
    ++rowCount_;
    lastRowLine_ = rowLine_;
    if (table_.source != 0 && table_.target != 0 && totalsLine_ == 0 && namesTotal(fields_[0])) totalsLine_ = rowLine_;
    const auto cell = [this](uint32_t index) __attribute__((always_inline)) {
      return table_.dictionaries ? attributeAt(index) : fields_[table_.cells[index]];
    };
    if (!rows_.onlyWeights()) {
      const Edge edge{ids_.code(source), ids_.code(target)};
      if (table_.mayBeHeader) watchFirstRow(edge);
      return rows_.add(edge, cell);
    }
    const Number weight = rows_.weightOf(cell);
    if (vertices_ == 0 && !table_.bipartite) return queue_.push(source, target, weight, adder());
    rows_.addArc({codeOfNumbered(source, false), codeOfNumbered(target, true)}, weight);
  }

  [[noreturn]] void refuseMissing(bool source) const {
    input_.fail(std::string("the row has no ") + (source ? "source" : "target") + " in column " +
                std::to_string((source ? table_.source : table_.target) + 1) +
                ". If it is not an edge, such as a row of totals or units, remove it or begin it with \"# \".");
  }

  // Files that were joined end to end repeat their header.
  bool repeatsHeader(std::string_view source, std::string_view target) const {
    return source == sourceName_ && target == targetName_ && !parseNumber(source).finite() &&
           !parseNumber(fields_[weightColumn_]).finite() && source.size() > 1;
  }

  uint32_t codeOfNumbered(std::string_view id, bool isTarget) {
    if (!table_.bipartite) return vertexOf(id, vertices_);
    const uint32_t declared = isTarget ? rightVertices_ : vertices_;
    return codeOnSide(vertexOf(id, declared == 0 ? kMaxVertices : declared), isTarget);
  }

  // The two sides of a bipartite graph both count from 1.
  uint32_t codeOnSide(uint32_t vertex, bool right) {
    return ids_.code((right ? "right:" : "left:") + std::to_string(vertex + 1));
  }

  void watchFirstRow(Edge edge) {
    if (firstLine_ == 0) {
      first_ = edge;
      firstLine_ = input_.line;
      return;
    }
    const auto inFirst = [&](uint32_t code) { return code == first_.source || code == first_.target; };
    if (inFirst(edge.source) || inFirst(edge.target)) table_.mayBeHeader = false;
  }

  Built build() override {
    queue_.drain(adder());
    if (totalsLine_ != 0 && totalsLine_ == lastRowLine_) {
      input_.failAt(totalsLine_, "the last row looks like totals, not an edge. Remove it, or change its first field.");
    }
    if (fields_.open()) input_.failAt(rowLine_, "a quote is never closed. The file may be truncated.");
    if (table_.mayBeHeader && rowCount_ > 1) {
      input_.failAt(firstLine_,
                    "the first row may be a header or an edge: its names are not the usual ones of columns, and no "
                    "other row has them. Pass --header or --no-header.");
    }
    requireAll(rowCount_, layout_.entries, "edges");
    input_.line = 0;
    if (vertices_ == 0 && rowCount_ == 0) input_.fail("the table has no rows of edges.");
    if (!table_.bipartite && vertices_ > 0) {
      return buildCsr(edges_, IdTable::range(1, vertices_), layout_.directed, input_);
    }
    for (uint32_t vertex = 0; vertex < vertices_; ++vertex) codeOnSide(vertex, false);
    for (uint32_t vertex = 0; vertex < rightVertices_; ++vertex) codeOnSide(vertex, true);
    return rows_.build(ids_);
  }

  TableLayout table_;
  uint32_t weightColumn_;
  // The keys of a dictionary as they are printed, one for each cell.
  std::vector<std::string> labels_;
  std::string_view dictionary_;
  Fields fields_;
  IdCollector ids_;
  EdgeQueue queue_;
  RowEdges rows_;
  bool awaitsHeader_;
  uint32_t rightVertices_ = 0;
  std::string sourceName_;
  std::string targetName_;
  uint64_t rowCount_ = 0;
  uint64_t rowLine_ = 0;
  uint64_t lastRowLine_ = 0;
  uint64_t totalsLine_ = 0;
  Edge first_{};
  uint64_t firstLine_ = 0;
};

}  // namespace

std::unique_ptr<Reader> openTable(const Layout& layout, const TableLayout& table) {
  return std::make_unique<TableReader>(layout, table);
}

}  // namespace minplus::reading
