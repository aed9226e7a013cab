// Reads the weights and the amounts of one file, and requires them all to use the same decimal mark.
#pragma once

#include "native/graph/number.hpp"

namespace minplus::reading {

class WeightParser {
 public:
  // `mark` is '.' or ',', and then the other one may group thousands. With 0, the weights must show which it is.
  // `remedy` is the sentence that follows the refusal of a weight.
  WeightParser(Input& input, char mark, bool skipMissing, std::string remedy)
      : input_(input), mark_(mark), skipMissing_(skipMissing), remedy_(std::move(remedy)) {}

  Number parse(std::string_view text) {
    int64_t value = 0;
    if (!parseDigits(text, value)) return parseMarked(text);
    sawRound_ = true;
    return Number::of(value);
  }

  // With `skipMissing`, these give a number that is not finite for a weight that is blank, NA or infinite.
  Number parseUnlessMissing(std::string_view text) {
    return (!text.empty() && isDigit(text.back())) || !isMissing(text) ? parse(text) : skipMissing(text);
  }
  Number checkUnlessMissing(const Number& number) { return number.finite() ? number : skipMissing(number); }
  Number skipOrRefuse(const std::string& cause);

  // Says whether the numbers that follow are amounts of --along or weights, so that messages name them rightly.
  void takeAmounts(bool amounts) { amounts_ = amounts; }
  void replaceRemedy(std::string remedy) { remedy_ = std::move(remedy); }
  // Stops assuming that a point marks decimals. It is for files from locales in which a point groups thousands.
  void doubtPoints() { pointIsDecimal_ = false; }
  // Refuses a file whose marks could as well group thousands.
  void finish() const;

 private:
  struct Sighting {
    uint64_t line = 0;
    // As in: weight "1,5".
    std::string named;
  };

  std::string noun() const { return amounts_ ? "amount" : "weight"; }
  std::string named(std::string_view text) const { return noun() + " " + quoted(text); }
  std::string remedy() const { return amounts_ ? "Correct it, or name another with --along." : remedy_; }
  static bool isMissing(std::string_view text);
  Number skipMissing(std::string_view text);
  Number skipMissing(const Number& number);
  Number parseMarked(std::string_view text);
  void sight(Sighting& first, const Sighting& other, std::string_view text) const;
  [[noreturn]] void refuseAsAmbiguous(const Sighting& first) const;
  [[noreturn]] void refuse(std::string_view text, const Number& number) const;

  Input& input_;
  char mark_;
  bool skipMissing_;
  bool amounts_ = false;
  uint64_t skippedWeights_ = 0;
  uint64_t skippedAmounts_ = 0;
  std::string remedy_;
  Sighting point_;
  Sighting comma_;
  bool commaIsDecimal_ = false;
  bool pointIsDecimal_ = true;
  // Whether some weight has no mark, or ends in a zero. Either suggests that a point groups thousands.
  bool sawRound_ = false;
};

}  // namespace minplus::reading
