// A GPU as a Device, and finding the GPUs of this machine.
#include <algorithm>
#include <thread>

#include "native/cuda/dropped.hpp"
#include "native/cuda/page_streams.hpp"
#include "native/cuda/peer_routes.hpp"
#include "native/cuda/runtime_use.hpp"
#include "native/cuda/search_host.hpp"
#include "native/gpus.hpp"

namespace minplus::cuda {
namespace {

#ifdef MINPLUS_EMULATED
constexpr bool kEmulated = true;
#else
constexpr bool kEmulated = false;
#endif

constexpr int kOldestCapability = 75;
constexpr size_t kLeastUsefulBytes = size_t{256} << 10;

PageKernel toPageKernel(const std::string& name) { return name == "naive" ? PageKernel::naive : PageKernel::blocked; }

uint64_t usablePart(uint64_t free) {
  // Left for the driver, which loads each kernel on first use and rounds allocations up.
  constexpr uint64_t kMaxReserved = uint64_t{1} << 30;
  return free - std::min(free / 16, kMaxReserved);
}

DeviceInfo describe(const Gpu& gpu) {
  const cudaDeviceProp& has = gpu.properties;
  DeviceInfo info{"cuda", has.name, usablePart(has.totalGlobalMem), searchKernels(), {}};
  info.kernels.pages = {"blocked", "naive"};
  info.properties = {
      {"ordinal", gpu.ordinal},
      {"emulated", kEmulated},
      {"computeCapability", has.major * 10 + has.minor},
      {"totalMemory", has.totalGlobalMem},
      {"multiprocessors", has.multiProcessorCount},
      {"warpSize", has.warpSize},
      {"maxThreadsPerBlock", has.maxThreadsPerBlock},
      {"maxThreadsPerMultiprocessor", has.maxThreadsPerMultiProcessor},
      {"maxBlocksPerMultiprocessor", has.maxBlocksPerMultiProcessor},
      {"registersPerMultiprocessor", has.regsPerMultiprocessor},
      {"sharedMemoryPerMultiprocessor", has.sharedMemPerMultiprocessor},
      {"l2CacheBytes", has.l2CacheSize},
      {"copyEngines", has.asyncEngineCount},
  };
  return info;
}

// Each call that reaches the runtime holds a RuntimeUse.
class CudaDevice final : public GpuDevice, PageCells {
 public:
  CudaDevice(int ordinal, std::shared_ptr<PeerRoutes> routes)
      : gpu_(ordinal),
        // The threads mostly wait for the device. They also fill pages, stage copies and deliver rows.
        pool_(std::clamp(std::thread::hardware_concurrency(), 4U, 8U)),
        recycler_(gpu_),
        routes_(std::move(routes)),
        info_(describe(gpu_)),
        memory_(info_.memory) {
    gpu_.reclaim = [this] { recycler_.freeSpare(); };
  }

  void start() override {
    const RuntimeUse use;
    gpu_.bind();
    RuntimeUse::awaitAtExit();
    // A GPU with room for a context and no more is short of memory too.
    gpu_.allocate(kLeastUsefulBytes);
    memory_ = usablePart(gpu_.freeMemory());
  }
  PeerRoute routeFrom(GpuDevice& peer) override {
    const RuntimeUse use;
    return routes_->between(gpu_, static_cast<CudaDevice&>(peer).gpu_);
  }

  DeviceInfo info() const override {
    DeviceInfo info = info_;
    info.memory = memory_;
    return info;
  }
  Pool& pool() override { return pool_; }

  std::map<std::string, double> counters() const override {
    const Counters& now = gpu_.counters;
    // Page work may still be in flight. Any CUDA call can block, so the pool updates the counters for the next reading.
    if (now.streamsInFlight > 0 && !updating_.exchange(true)) {
      inBackground([this] {
        if (const std::lock_guard lock(streamsMutex_); streams_) streams_->updateCounters();
        updating_ = false;
      });
    }
    return {
        {"launches", now.launches.load()},
        {"kernelSeconds", gpu_.timeline.seconds(Activity::kernels)},
        {"copySeconds", gpu_.timeline.seconds(Activity::copies)},
        {"bytesToDevice", now.bytesToDevice.load()},
        {"bytesFromDevice", now.bytesFromDevice.load()},
        {"bytesFromPeers", now.bytesFromPeers.load()},
        {"memoryBytes", now.memoryBytes.load()},
        {"streamsInFlight", now.streamsInFlight.load()},
        {"searchIterations", now.searchIterations.load()},
    };
  }

  std::shared_ptr<Page> allocatePage(Cell cell, uint32_t size) override {
    const RuntimeUse use;
    droppedSolvers_.free();
    if (const std::lock_guard lock(streamsMutex_); !streams_) streams_ = std::make_unique<PageStreams>(gpu_, pool_);
    return std::make_shared<CudaPage>(*this, cell, size);
  }
  void writePage(Page& page, std::span<const std::byte> bytes) override {
    const RuntimeUse use;
    streams().write(memoryOf(page), bytes);
  }
  void readPage(const Page& page, std::span<std::byte> bytes) override {
    const RuntimeUse use;
    streams().read(memoryOf(page), bytes);
  }
  void copyPage(Page& to, const Page& from) override {
    const RuntimeUse use;
    CudaDevice& source = ownerOf(from);
    const PeerRoute route = &source == this ? PeerRoute::direct : routeFrom(source);
    if (route == PeerRoute::direct || route == PeerRoute::staged) {
      streams().copy(memoryOf(to), memoryOf(from), source.gpu_);
      return;
    }
    const Array<std::byte> cells(from.bytes());
    source.readPage(from, cells.span());
    writePage(to, cells.span());
  }
  void closePage(Page& page, const std::string& kernel) override {
    const RuntimeUse use;
    streams().close(memoryOf(page), page.cell, page.size, toPageKernel(kernel));
  }
  bool relaxPage(Page& page, const Page& left, const Page& right, const RelaxOptions& options) override {
    const RuntimeUse use;
    return streams().relax(memoryOf(page), memoryOf(left), memoryOf(right), page.cell, page.size,
                           toPageKernel(options.kernel), options);
  }

  PageCells* pageCells() override { return this; }
  void scatter(Page& page, std::span<const uint32_t> places, std::span<const std::byte> cells) override {
    const RuntimeUse use;
    streams().scatter(memoryOf(page), page.cell, places, cells);
  }
  std::vector<PartialTotals> fold(const Page& page, const PageFold& fold, std::span<const Word64> shifts,
                                  bool eachLine) override {
    const RuntimeUse use;
    return streams().fold(memoryOf(page), page.cell, page.size, fold, shifts, eachLine);
  }
  std::vector<Sum> sum(const Page& page, const PageFold& fold, std::span<const Word64> shifts,
                       const PageSum& asked) override {
    const RuntimeUse use;
    return streams().sum(memoryOf(page), page.cell, page.size, fold, shifts, asked);
  }
  void readPart(const Page& page, const PagePart& part, std::span<std::byte> bytes) override {
    const RuntimeUse use;
    streams().readPart(memoryOf(page), page.cell, page.size, part, bytes);
  }

  std::shared_ptr<BatchSolver> prepareBatches(GraphPtr graph, const BatchOptions& options) override {
    const RuntimeUse use;
    droppedSolvers_.free();
    return std::make_shared<CudaSolver>(*this, cuda::prepareBatches(gpu_, pool_, graph, options));
  }
  std::optional<uint32_t> hops(const Graph& graph, uint32_t source, uint32_t target, const std::string& kernel,
                               uint64_t memory) override {
    const RuntimeUse use;
    droppedSolvers_.free();
    return cuda::hops(gpu_, graph, source, target, kernel, memory);
  }
  Array<uint32_t> spanningForest(const Graph& graph, const std::string& /*kernel*/, uint64_t memory) override {
    const RuntimeUse use;
    droppedSolvers_.free();
    return cuda::spanningForest(gpu_, graph, memory);
  }

 private:
  struct CudaSolver final : LookAheadSolver {
    CudaSolver(CudaDevice& owner, std::shared_ptr<LookAheadSolver> solver)
        : owner(std::static_pointer_cast<CudaDevice>(owner.shared_from_this())), solver(std::move(solver)) {}

    // This may run on the event loop, so the pool does the freeing.
    ~CudaSolver() override {  // NOLINT(bugprone-exception-escape): it shares its device, so that is still there.
      owner->droppedSolvers_.add(std::move(solver));
      owner->inBackground([&device = *owner] { device.droppedSolvers_.free(); });
    }

    void solveFirst(std::span<const uint32_t> sources, size_t count, RowSink& sink) override {
      const RuntimeUse use;
      solver->solveFirst(sources, count, sink);
    }

    const std::shared_ptr<CudaDevice> owner;
    std::shared_ptr<LookAheadSolver> solver;
  };

  struct CudaPage final : Page {
    CudaPage(CudaDevice& owner, Cell cell, uint32_t size)
        : Page(owner.shared_from_this(), cell, size), memory(owner.recycler_.take(bytes())) {}

    // This may run on the event loop, so the pool does the freeing.
    ~CudaPage() override {  // NOLINT(bugprone-exception-escape): it shares its device, so that is still there.
      CudaDevice& owner = ownerOf(*this);
      if (owner.recycler_.giveBack(std::move(memory))) {
        owner.inBackground([&owner] {
          owner.recycler_.freeSpare();
          owner.streams().freeScratch();
        });
      }
    }

    std::unique_ptr<PageMemory> memory;
  };

  // For CUDA calls that no caller waits for.
  void inBackground(std::function<void()> work) const {
    pool_.post([work = std::move(work), alive = shared_from_this()] {
      const RuntimeUse use;
      work();
    });
  }

  PageStreams& streams() const { return *streams_; }
  static PageMemory& memoryOf(const Page& page) { return *static_cast<const CudaPage&>(page).memory; }
  static CudaDevice& ownerOf(const Page& page) { return static_cast<CudaDevice&>(*page.device); }

  Gpu gpu_;
  mutable Pool pool_;
  PageRecycler recycler_;
  mutable std::mutex streamsMutex_;
  // Made with the first page.
  mutable std::unique_ptr<PageStreams> streams_;
  mutable std::atomic<bool> updating_ = false;
  Dropped droppedSolvers_;
  const std::shared_ptr<PeerRoutes> routes_;
  const DeviceInfo info_;
  std::atomic<uint64_t> memory_;
};

// Any thread may drop the last reference, and destroying the streams calls the runtime.
void destroy(CudaDevice* device) {
  const RuntimeUse use;
  delete device;
}

void requireSupported(const DeviceInfo& info) {
  const int capability = static_cast<int>(info.properties.at("computeCapability"));
  if (capability >= kOldestCapability) return;
  const auto text = [](int value) { return std::to_string(value / 10) + "." + std::to_string(value % 10); };
  throw Error(Fault::device, info.name + " has compute capability " + text(capability) + ", and minplus needs " +
                                 text(kOldestCapability) + " or later");
}

std::string versionText(int version) {
  return std::to_string(version / 1000) + "." + std::to_string(version % 1000 / 10);
}

std::string whyNoDevice(cudaError_t status) {
  if (status == cudaSuccess || status == cudaErrorNoDevice) {
    return "the NVIDIA driver reports no CUDA device. Check nvidia-smi and CUDA_VISIBLE_DEVICES.";
  }
  if (status != cudaErrorInsufficientDriver)
    return std::string("CUDA could not start: ") + cudaGetErrorString(status) + ".";
  int driver = 0;
  if (cudaDriverGetVersion(&driver) != cudaSuccess || driver == 0) {
    return "no NVIDIA driver was found, so there is no CUDA device. Install the driver, or give the container a GPU.";
  }
  return "the NVIDIA driver supports CUDA " + versionText(driver) + ", but minplus was built with CUDA " +
         versionText(CUDART_VERSION) + ". Update the driver, or rebuild with an older toolkit.";
}

}  // namespace
}  // namespace minplus::cuda

namespace minplus {

Gpus openGpus(bool peerCopies) {
  const cuda::RuntimeUse use;
  int count = 0;
  // Once before the runtime starts too, for an exit that comes while it is starting.
  cuda::RuntimeUse::awaitAtExit();
  const cudaError_t status = cudaGetDeviceCount(&count);
  cuda::RuntimeUse::awaitAtExit();
  if (status != cudaSuccess || count == 0) return {{}, {cuda::whyNoDevice(status)}};
  const auto routes = std::make_shared<cuda::PeerRoutes>(peerCopies);
  Gpus gpus;
  for (int ordinal = 0; ordinal < count; ++ordinal) {
    try {
      const std::shared_ptr<cuda::CudaDevice> device(new cuda::CudaDevice(ordinal, routes), cuda::destroy);
      cuda::requireSupported(device->info());
      gpus.devices.push_back(device);
    } catch (const Error& error) {
      gpus.problems.push_back("GPU " + std::to_string(ordinal) + " is not used: " + error.what() + ".");
    }
  }
  return gpus;
}

}  // namespace minplus
