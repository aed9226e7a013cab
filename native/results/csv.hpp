#pragma once

#include <span>

#include "native/results/column.hpp"
#include "native/results/labels.hpp"

namespace minplus::results {

// A line of CSV for each row of the columns, which are equally long. A vertex is written as its label. Where there is
// no value, a vertex is an empty field and a number is `inf`.
Bytes formatTable(const Labels& labels, std::span<const Column> columns);

}  // namespace minplus::results
