// Pages from a graph and into a chunk, on any device. As little as will do crosses the bus of a GPU.
#pragma once

#include "kernels/cuda/pages/fold.hpp"
#include "native/device.hpp"

namespace minplus {

namespace results {
class ChunkSink;
}

// The first rows and columns of a page, both multiples of kPageMultiple, as cells of `type`. If that is narrower than
// the page's own type, each cell from `below` on becomes all ones.
struct PagePart {
  uint32_t rows;
  uint32_t columns;
  Cell type;
  uint64_t below;
};

// What a GPU does to its own pages. Each call needs a little device memory, and throws Fault::outOfMemory without it.
class PageCells {
 public:
  // Makes every cell unreachable but those at `places`, which count in row order. Bits need no `cells`.
  virtual void scatter(Page& page, std::span<const uint32_t> places, std::span<const std::byte> cells) = 0;
  // Returns the totals of each line, or else those of all lines as one.
  virtual std::vector<cuda::PartialTotals> fold(const Page& page, const cuda::PageFold& fold,
                                                std::span<const cuda::Word64> shifts, bool eachLine) = 0;
  // Returns the sum of each line. The amounts are on the host.
  virtual std::vector<Sum> sum(const Page& page, const cuda::PageFold& fold, std::span<const cuda::Word64> shifts,
                               const cuda::PageSum& asked) = 0;
  virtual void readPart(const Page& page, const PagePart& part, std::span<std::byte> bytes) = 0;

 protected:
  ~PageCells() = default;
};

// Returns false if the call ran out of memory. Copying the whole page needs none on the device, so it serves instead.
template <class Call>
bool hadMemoryFor(Call call) {
  try {
    call();
    return true;
  } catch (const Error& error) {
    if (error.fault != Fault::outOfMemory) throw;
    return false;
  }
}

// What has been copied back of a GPU's page. The page's own chunk and that of its transpose share one.
struct PageCopy {
  PagePart part{};
  Array<std::byte> bytes;
};

// Sets the page to the adjacency matrix at that row and column of pages. Places past the last vertex are isolated.
void fillPage(Page& page, const Graph& graph, uint32_t row, uint32_t column);

// Delivers the page, or its transpose, as the cells at that row and column of pages.
void emitPage(const Page& page, uint32_t row, uint32_t column, bool transposed, results::ChunkSink& sink,
              PageCopy& copy);

}  // namespace minplus
