#include "native/results/parquet.hpp"

#include <algorithm>
#include <bit>

#include "kernels/error.hpp"
#include "native/results/parquet_encodings.hpp"

namespace minplus::results::parquet {
namespace {

// The numbers of parquet.thrift.
constexpr int kDataPage = 0;
constexpr int kDictionaryPage = 2;
constexpr int kPlain = 0;
constexpr int kRle = 3;
constexpr int kDeltaBinaryPacked = 5;
constexpr int kRleDictionary = 8;

// Thrift's compact protocol starts a field with a byte: how far its number is past the last one's, and its type.
constexpr uint8_t kNextInt32 = 0x15;
constexpr uint8_t kStruct = 0x0C;
constexpr uint8_t kEndOfStruct = 0;

void putFields(Output& out, std::initializer_list<int64_t> fields) {
  for (const int64_t field : fields) {
    out.push_back(kNextInt32);
    putZigzag(out, field);
  }
}

// A PageHeader, in which field 5 has the details of a data page and field 7 those of a dictionary, and the body.
void putPage(Output& out, int type, std::initializer_list<int64_t> details, const Output& body) {
  const auto size = static_cast<int64_t>(body.size());
  putFields(out, {type, size, size});
  out.push_back((type == kDataPage ? 5 - 3 : 7 - 3) << 4 | kStruct);
  putFields(out, details);
  out.insert(out.end(), 2, kEndOfStruct);
  putBytes(out, body.data(), body.size());
}

// Encodes one column after another, in the same scratch memory.
class Encoder {
 public:
  explicit Encoder(const Ids& ids) : ids_(ids) {}

  ColumnChunk add(const Column& column) {
    const size_t start = pages.size();
    chunk_ = {};
    body_.clear();
    const int encoding = column.kind == Column::Kind::int128 ? putDecimals(column) : putStored(column);
    putPage(pages, kDataPage, {static_cast<int64_t>(column.rows()), encoding, kRle, kRle}, body_);
    chunk_.bytes = pages.size() - start;
    return chunk_;
  }

  Output pages;

 private:
  // Each function that writes the values of a page returns their encoding.
  int putDecimals(const Column& column) {
    require(!column.optional, "a column of int128 cannot be optional");
    body_.assign(column.values.begin(), column.values.end());
    for (auto value = body_.begin(); value != body_.end(); value += sizeof(Int128)) {
      std::reverse(value, value + sizeof(Int128));
    }
    return kPlain;
  }

  int putStored(const Column& column) {
    return withStored(column.type, [&]<class T>(T fill) {
      const std::span<const T> all(reinterpret_cast<const T*>(column.values.data()), column.rows());
      const auto isPresent = [&](T value) { return !column.optional || value != fill; };
      if (column.optional) {
        words_.resize(all.size());
        std::transform(all.begin(), all.end(), words_.begin(), isPresent);
        putLevels();
      }
      if constexpr (std::is_floating_point_v<T>) {
        for (auto first = all.begin(); first != all.end();) {
          const auto end = std::find_if_not(first, all.end(), isPresent);
          putBytes(body_, &*first, (end - first) * sizeof(T));
          first = std::find_if(end, all.end(), isPresent);
        }
        return kPlain;
      } else {
        words_.resize(all.size() - chunk_.nulls);
        std::copy_if(all.begin(), all.end(), words_.begin(), isPresent);
        return putIntegers(column);
      }
    });
  }

  // The definition levels, after their length: 1 for a row that has a value.
  void putLevels() {
    chunk_.nulls = std::count(words_.begin(), words_.end(), 0);
    body_.resize(sizeof(uint32_t));
    putRuns(body_, words_, 1);
    const uint32_t length = body_.size() - sizeof length;
    std::memcpy(body_.data(), &length, sizeof length);
  }

  int putIntegers(const Column& column) {
    // An empty page needs no dictionary, and no first value to take differences from.
    if (words_.empty()) return kPlain;
    if (column.type == Stored::boolean) {
      for (uint64_t& word : words_) word = word != 0 ? 1 : 0;
      putPacked(body_, words_, 1);
      return kPlain;
    }
    if (column.kind == Column::Kind::vertex) {
      const auto [least, most] = std::ranges::minmax(words_);
      require(most < ids_.count, "a vertex must have an id");
      chunk_.least = least;
      chunk_.most = most;
      if (ids_.named()) return putNames();
      for (uint64_t& word : words_) word = ids_.integerOf(word);
    }
    putDeltas(body_, words_);
    return kDeltaBinaryPacked;
  }

  // A vertex's index in the dictionary is its rank among those that occur, which a bit for each vertex gives.
  int putNames() {
    std::vector<uint64_t> occurs((chunk_.most - chunk_.least) / 64 + 1);
    for (uint64_t& word : words_) {
      word -= chunk_.least;
      occurs[word / 64] |= uint64_t{1} << word % 64;
    }
    std::vector<uint32_t> ranks(occurs.size());
    uint32_t count = 0;
    Output dictionary;
    for (size_t at = 0; at < occurs.size(); ++at) {
      ranks[at] = count;
      for (uint64_t bits = occurs[at]; bits != 0; bits &= bits - 1, ++count) {
        const std::string_view name = ids_.nameOf(chunk_.least + at * 64 + std::countr_zero(bits));
        const auto length = static_cast<uint32_t>(name.size());
        putBytes(dictionary, &length, sizeof length);
        putBytes(dictionary, name.data(), length);
      }
    }
    const size_t start = pages.size();
    putPage(pages, kDictionaryPage, {count, kPlain}, dictionary);
    chunk_.dictionaryBytes = pages.size() - start;

    for (uint64_t& word : words_) {
      word = ranks[word / 64] + std::popcount(occurs[word / 64] & ((uint64_t{1} << word % 64) - 1));
    }
    const auto width = static_cast<uint8_t>(std::bit_width((count - 1) | 1));
    body_.push_back(width);
    putRuns(body_, words_, width);
    return kRleDictionary;
  }

  const Ids& ids_;
  ColumnChunk chunk_;
  Output body_;
  // The column's levels, and then its values as the bits of int64.
  std::vector<uint64_t> words_;
};

}  // namespace

RowGroup encodeRowGroup(const Ids& ids, std::span<const Column> columns) {
  countRows(columns);
  Encoder encoder(ids);
  RowGroup group;
  for (const Column& column : columns) group.columns.push_back(encoder.add(column));
  group.pages = takeBuffer(encoder.pages.size());
  std::copy(encoder.pages.begin(), encoder.pages.end(), group.pages.begin());
  return group;
}

}  // namespace minplus::results::parquet
