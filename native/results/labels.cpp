#include "native/results/labels.hpp"

#include <algorithm>

#include "native/results/stored.hpp"

namespace minplus::results {
namespace {

bool skipOneOf(std::string_view& text, std::string_view characters) {
  if (text.empty() || characters.find(text.front()) == std::string_view::npos) return false;
  text.remove_prefix(1);
  return true;
}

bool skipDigits(std::string_view& text) {
  const size_t before = text.size();
  text.remove_prefix(std::min(text.find_first_not_of("0123456789"), before));
  return text.size() < before;
}

bool isNumber(std::string_view text) {
  skipOneOf(text, "+-");
  const bool whole = skipDigits(text);
  const bool fraction = skipOneOf(text, ".") && skipDigits(text);
  if (skipOneOf(text, "eE")) {
    skipOneOf(text, "+-");
    if (!skipDigits(text)) return false;
  }
  return (whole || fraction) && text.empty();
}

bool looksLikeFormula(std::string_view name) {
  if (skipOneOf(name, "\t\r\n")) return true;
  name.remove_prefix(std::min(name.find_first_not_of(" \t\r\n"), name.size()));
  return !isNumber(name) && skipOneOf(name, "=+-@");
}

// Semicolons and tabs are quoted because some spreadsheets split at them, and would run what follows.
bool needsQuotes(std::string_view name) {
  return name.empty() || name.front() == ' ' || name.back() == ' ' ||
         name.find_first_of(",;\"\t\r\n") != std::string_view::npos;
}

}  // namespace

void Labels::addInteger(int64_t id) {
  std::array<char, kNumberRoom> digits{};
  text_.append(digits.data(), writeNumber(digits.data(), Int128{id}));
  endLabel();
}

void Labels::addName(std::string_view name) {
  const bool quoted = needsQuotes(name);
  if (quoted) text_ += '"';
  if (looksLikeFormula(name.substr(std::min(name.find_first_not_of('\''), name.size())))) text_ += '\'';
  for (const char character : name) text_.append(character == '"' ? 2 : 1, character);
  if (quoted) text_ += '"';
  endLabel();
}

void Labels::endLabel() {
  longest_ = std::max(longest_, text_.size() - starts_.back());
  starts_.push_back(text_.size());
}

}  // namespace minplus::results
