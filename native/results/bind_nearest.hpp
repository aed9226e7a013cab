#pragma once

#include "native/binding/binding.hpp"
#include "native/results/nearest.hpp"

namespace minplus::binding {

results::Nearest toNearest(Napi::Value value, const char* what);

}  // namespace minplus::binding
