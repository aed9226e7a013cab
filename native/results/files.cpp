#include "native/results/files.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstring>

#include "kernels/error.hpp"
#include "native/results/buffers.hpp"

namespace minplus::results {
namespace {

// Direct writes need their memory, position and length aligned. No common disk needs more than this.
constexpr size_t kSector = 4096;
constexpr size_t kStagedBytes = size_t{4} << 20;

int writeAt(int file, std::span<const uint8_t> bytes, uint64_t position) {
  if (bytes.empty()) return 0;
  return transferRows(file, {const_cast<uint8_t*>(bytes.data()), bytes.size()}, bytes.size(), position, 0, true);
}

bool setDirect([[maybe_unused]] int file, [[maybe_unused]] bool direct) {
#ifdef O_DIRECT
  const int flags = fcntl(file, F_GETFL);
  return flags >= 0 && fcntl(file, F_SETFL, direct ? flags | O_DIRECT : flags & ~O_DIRECT) == 0;
#else
  return false;
#endif
}

// Writes whole sectors from the start, and returns how many bytes that was. Whatever stops it, plain writes go on from
// there and meet the failure again if it is real.
size_t writeSectors(int file, std::span<const uint8_t> bytes, uint64_t position) {
  if (position % kSector != 0 || !setDirect(file, true)) return 0;
  const size_t whole = bytes.size() / kSector * kSector;
  const bool aligned = reinterpret_cast<uintptr_t>(bytes.data()) % kSector == 0;
  const Bytes staging = aligned ? Bytes() : takeBuffer(kStagedBytes);
  size_t done = 0;
  while (done < whole) {
    std::span<const uint8_t> piece = bytes.subspan(done, std::min(whole - done, aligned ? whole : kStagedBytes));
    if (!aligned)
      piece = {static_cast<uint8_t*>(std::memcpy(staging.data(), piece.data(), piece.size())), piece.size()};
    if (writeAt(file, piece, position + done) != 0) break;
    done += piece.size();
  }
  setDirect(file, false);
  return done;
}

}  // namespace

int lockFile(int file) { return flock(file, LOCK_EX | LOCK_NB) == 0 ? 0 : errno; }

int transferRows(int file, std::span<uint8_t> bytes, size_t rowBytes, uint64_t position, uint64_t stride, bool write) {
  require(rowBytes > 0 && bytes.size() % rowBytes == 0, "the bytes must be whole rows");
  if (stride == rowBytes) rowBytes = bytes.size();
  for (size_t done = 0; done < bytes.size();) {
    const size_t left = rowBytes - done % rowBytes;
    const auto at = static_cast<off_t>(position + done / rowBytes * stride + done % rowBytes);
    const ssize_t moved = write ? pwrite(file, &bytes[done], left, at) : pread(file, &bytes[done], left, at);
    if (moved == 0) return EIO;
    if (moved < 0 && errno != EINTR) return errno;
    if (moved > 0) done += moved;
  }
  return 0;
}

int writeDirectly(int file, std::span<const uint8_t> bytes, uint64_t position) {
  const size_t done = writeSectors(file, bytes, position);
  return writeAt(file, bytes.subspan(done), position + done);
}

int readRange(const char* path, uint64_t position, std::span<uint8_t>& bytes) {
  // Without O_NONBLOCK, opening a pipe would wait for a writer.
  const int file = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  if (file < 0) return errno;
  int failure = 0;
  for (size_t done = 0; done < bytes.size() && failure == 0;) {
    const ssize_t moved = pread(file, &bytes[done], bytes.size() - done, static_cast<off_t>(position + done));
    if (moved < 0 && errno != EINTR) failure = errno;
    if (moved == 0) bytes = bytes.first(done);
    if (moved > 0) done += moved;
  }
  close(file);
  return failure;
}

int statFile(const char* path, double& size, double& modified) {
  struct stat facts = {};
  if (stat(path, &facts) != 0) return errno;
  if (!S_ISREG(facts.st_mode)) return EINVAL;
  size = static_cast<double>(facts.st_size);
#ifdef __APPLE__
  const timespec& time = facts.st_mtimespec;
#else
  const timespec& time = facts.st_mtim;
#endif
  modified = static_cast<double>(time.tv_sec) * 1e3 + static_cast<double>(time.tv_nsec) / 1e6;
  return 0;
}

int renameUnlessTaken(const char* from, const char* to) {
#ifdef RENAME_NOREPLACE
  if (renameat2(AT_FDCWD, from, AT_FDCWD, to, RENAME_NOREPLACE) == 0) return 0;
  if (errno != EINVAL && errno != ENOSYS) return errno;
#elif defined(RENAME_EXCL)
  if (renamex_np(from, to, RENAME_EXCL) == 0) return 0;
  if (errno != EINVAL && errno != ENOTSUP) return errno;
#endif
  if (access(to, F_OK) == 0) return EEXIST;
  return std::rename(from, to) == 0 ? 0 : errno;
}

}  // namespace minplus::results
