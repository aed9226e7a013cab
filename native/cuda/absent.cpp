#include "native/gpus.hpp"

namespace minplus {

Gpus openGpus(bool /*peerCopies*/) {
  return {
      {},
      {"minplus was built without CUDA, because nvcc or a GPU that it supports was missing where it was built. With "
       "both present, run \"npm rebuild minplus\" (in a checkout, \"npm run build\")."}};
}

}  // namespace minplus
