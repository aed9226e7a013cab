// Edges from a program's arrays. Each feed holds some sources, as many targets, and then as many weights and amounts.
#include "kernels/error.hpp"
#include "native/graph/amount_list.hpp"
#include "native/graph/reader.hpp"

namespace minplus::reading {
namespace {

class ArrayReader final : public Reader {
 public:
  ArrayReader(const Layout& layout, const ArrayLayout& arrays)
      : Reader(layout),
        source_(arrays.sourceType),
        target_(arrays.targetType),
        weight_(arrays.weightType),
        amounts_(input_) {
    if (arrays.amountType) amount_.emplace(*arrays.amountType);
    input_.requireRoom(layout.vertices, layout.entries * (layout.directed ? 1 : 2));
    vertices_ = static_cast<uint32_t>(layout.vertices);
    limit_ = vertices_ == 0 ? kMaxVertices : vertices_;
  }

  void feed(std::string_view bytes) override {
    const size_t weightBytes = layout_.weighted ? weight_.size() : 0;
    const size_t edgeBytes = source_.size() + target_.size() + weightBytes + (amount_ ? amount_->size() : 0);
    require(bytes.size() % edgeBytes == 0, "the bytes must hold whole edges");
    const size_t count = bytes.size() / edgeBytes;
    const char* const targets = bytes.data() + count * source_.size();
    const char* const weights = targets + count * target_.size();
    const char* const amounts = weights + count * weightBytes;
    for (size_t edge = 0; edge < count; ++edge) {
      const uint32_t source = vertexOf(source_.read(bytes.data() + edge * source_.size()), "sources");
      const uint32_t target = vertexOf(target_.read(targets + edge * target_.size()), "targets");
      const Number weight = layout_.weighted ? weight_.read(weights + edge * weight_.size()) : Number::of(int64_t{1});
      if (!weight.finite()) refuse("weights", weight.flaw());
      if (amount_) {
        const Number amount = amount_->read(amounts + edge * amount_->size());
        if (!amount.finite()) refuse("along", amount.flaw());
        amounts_.add({source, target}, weight, amount);
      }
      edges_.add(source, target, weight);
    }
  }

  Built finish() override {
    Built built = buildCsr(edges_, IdTable::range(0, vertices_), layout_.directed, input_);
    if (amount_) amounts_.giveTo(built, layout_.directed);
    return built;
  }

 private:
  uint32_t vertexOf(const Number& id, const char* array) {
    if (id.kind != Number::Kind::integer || id.integer < 0 || id.integer >= limit_) {
      refuse(array, "is not a vertex: a whole number from 0 to " + std::to_string(limit_ - 1));
    }
    vertices_ = std::max<uint32_t>(vertices_, id.integer + 1);
    return id.integer;
  }

  [[noreturn]] void refuse(const char* array, const std::string& flaw) const {
    input_.fail(array + ("[" + std::to_string(edges_.size()) + "] ") + flaw + ".");
  }

  const ScalarType source_;
  const ScalarType target_;
  const ScalarType weight_;
  std::optional<ScalarType> amount_;
  AmountList amounts_;
  uint32_t vertices_ = 0;
  uint32_t limit_ = 0;
};

}  // namespace

std::unique_ptr<Reader> openArrays(const Layout& layout, const ArrayLayout& arrays) {
  return std::make_unique<ArrayReader>(layout, arrays);
}

}  // namespace minplus::reading
