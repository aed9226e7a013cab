#include "native/results/csv.hpp"

#include <algorithm>
#include <charconv>
#include <vector>

namespace minplus::results {
namespace {

// Returns the end of what it wrote.
using WriteField = char* (*)(char* out, const Labels& labels, const Column& column, size_t row);

char* writeText(char* out, std::string_view text) { return std::copy(text.begin(), text.end(), out); }

char* writeVertex(char* out, const Labels& labels, const Column& column, size_t row) {
  const auto vertex = column.at<uint32_t>(row);
  return column.optional && vertex == UINT32_MAX ? out : labels.write(out, vertex);
}

char* writeBool(char* out, const Labels& /*labels*/, const Column& column, size_t row) {
  return writeText(out, column.at<uint8_t>(row) == 0 ? "false" : "true");
}

template <class T>
char* writeValue(char* out, const Labels& /*labels*/, const Column& column, size_t row) {
  const T value = column.at<T>(row);
  if constexpr (std::is_floating_point_v<T> || std::is_same_v<T, Int128>) {
    return writeNumber(out, value);
  } else {
    const bool absent = column.optional && value == std::numeric_limits<T>::max();
    return absent ? writeText(out, "inf") : std::to_chars(out, out + kNumberRoom, value).ptr;
  }
}

WriteField writerOf(const Column& column) {
  if (column.kind == Column::Kind::vertex) return writeVertex;
  if (column.kind == Column::Kind::int128) return writeValue<Int128>;
  if (column.type == Stored::boolean) return writeBool;
  return withStored(column.type, []<class T>(T) -> WriteField { return writeValue<T>; });
}

}  // namespace

Bytes formatTable(const Labels& labels, std::span<const Column> columns) {
  const size_t rows = countRows(columns);
  std::vector<WriteField> writers;
  size_t lineRoom = 0;
  for (const Column& column : columns) {
    writers.push_back(writerOf(column));
    lineRoom += (column.kind == Column::Kind::vertex ? labels.longest() : kNumberRoom) + 1;
  }
  const Bytes text = takeBuffer(rows * lineRoom + Labels::kShort);
  char* const start = reinterpret_cast<char*>(text.data());
  char* end = start;
  for (size_t row = 0; row < rows; ++row) {
    for (size_t field = 0; field < columns.size(); ++field) {
      end = writers[field](end, labels, columns[field], row);
      *end++ = ',';
    }
    end[-1] = '\n';
  }
  return text.first(end - start);
}

}  // namespace minplus::results
