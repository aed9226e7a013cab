// What --nearest asks of a sink.
#include "native/results/bind_nearest.hpp"

namespace minplus::binding {

results::Nearest toNearest(Napi::Value value, const char* what) {
  return readObject(value, what, [](Fields& given) {
    const results::Nearest nearest{given.uint32("count"), given.flag("own")};
    require(nearest.count > 0, "count must be at least 1");
    return nearest;
  });
}

}  // namespace minplus::binding
