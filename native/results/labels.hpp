#pragma once

#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>
#include <vector>

#include "kernels/error.hpp"

namespace minplus::results {

// The id of each vertex as a field of a CSV file.
class Labels {
 public:
  // A short label is copied as this many bytes, which is far quicker than copying its exact length.
  static constexpr size_t kShort = 16;

  void addInteger(int64_t id);
  // Quotes the name where it needs that. A name that a spreadsheet would run as a formula gets an apostrophe in front,
  // which keeps it text, unless it is a plain number. So does such a name that already has apostrophes in front, so
  // that no two names get the same label.
  void addName(std::string_view name);

  size_t longest() const { return longest_; }
  // Returns the end of the label, past which it may overwrite kShort bytes. Throws an argument error for a vertex that
  // has no label.
  char* write(char* out, uint32_t vertex) const {
    require(vertex < starts_.size() - 1, "a vertex must have a label");
    const size_t start = starts_[vertex];
    const size_t size = starts_[vertex + 1] - start;
    if (size <= kShort && start + kShort <= text_.size()) {
      std::memcpy(out, &text_[start], kShort);
    } else {
      std::memcpy(out, &text_[start], size);
    }
    return out + size;
  }

 private:
  void endLabel();

  std::string text_;
  std::vector<size_t> starts_{0};
  size_t longest_ = 0;
};

}  // namespace minplus::results
