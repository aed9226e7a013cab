#pragma once

#include <exception>

#include "native/cuda/floyd_warshall.hpp"
#include "native/cuda/page_memory.hpp"
#include "native/cuda/staging.hpp"
#include "native/page_cells.hpp"

namespace minplus::cuda {

// Runs page work on streams of its own: one each for uploads, downloads and copies from peers, and several for kernels.
// Uploads and kernels return while in flight, so one task's copies overlap another's kernels. Any thread may call it.
class PageStreams {
 public:
  PageStreams(Gpu& gpu, Pool& pool);

  void write(PageMemory& page, std::span<const std::byte> bytes);
  void read(PageMemory& page, std::span<std::byte> bytes);
  void copy(PageMemory& to, PageMemory& from, const Gpu& source);
  void close(PageMemory& page, Cell cell, uint32_t size, PageKernel kernel);
  bool relax(PageMemory& page, PageMemory& left, PageMemory& right, Cell cell, uint32_t size, PageKernel kernel,
             const RelaxOptions& options);

  // These four are those of PageCells, and are defined in page_cells.cu.
  void scatter(PageMemory& page, Cell cell, std::span<const uint32_t> places, std::span<const std::byte> cells);
  std::vector<PartialTotals> fold(PageMemory& page, Cell cell, uint32_t size, const PageFold& fold,
                                  std::span<const Word64> shifts, bool eachLine);
  std::vector<Sum> sum(PageMemory& page, Cell cell, uint32_t size, const PageFold& fold, std::span<const Word64> shifts,
                       const PageSum& asked);
  void readPart(PageMemory& page, Cell cell, uint32_t size, const PagePart& part, std::span<std::byte> bytes);
  // Frees the device memory that they have used.
  void freeScratch();

  // Adds the work that has finished to the device's counters. It waits for none, and leaves a fault to the next call.
  void updateCounters();

 private:
  // A stream, with the event that marks its latest work.
  struct Queue {
    explicit Queue(Gpu& gpu, Stream::Priority priority = Stream::Priority::normal) : stream(gpu, priority) {}
    // Records an event after the work queued so far.
    const std::shared_ptr<Event>& mark();
    void awaitLatest() const;
    // Device memory for this queue's own work. It is kept for the next call.
    std::byte* scratchOf(size_t bytes);

    std::mutex mutex;
    DeviceBuffer<uint32_t> changed;
    DeviceBuffer<std::byte> scratch;
    Stream stream;
    std::shared_ptr<Event> latest;
  };

  // Holds a queue for one call. A call can run out of memory with part of its work queued, and no page has an event for
  // that part. So a lock that is released by an exception first waits for the stream.
  class QueueLock {
   public:
    explicit QueueLock(Queue& queue) : queue_(queue), lock_(queue.mutex) {}
    ~QueueLock();

   private:
    Queue& queue_;
    const std::lock_guard<std::mutex> lock_;
    const int errorsBefore_ = std::uncaught_exceptions();
  };

  Gpu& gpu_;
  Staging uploadStaging_;
  Staging downloadStaging_;
  // The short kernels of these two go first, so that the bus does not wait behind products.
  Queue uploads_;
  Queue downloads_;
  Queue peers_;
  // Every later task of a round waits for its diagonal page, whose many small kernels therefore go first.
  Queue diagonal_;
  // With several products in flight, the last blocks of one share the device with the first of the next.
  std::array<Queue, 3> products_;
  std::atomic<size_t> nextProduct_ = 0;
};

}  // namespace minplus::cuda
