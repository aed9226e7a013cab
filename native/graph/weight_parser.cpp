#include "native/graph/weight_parser.hpp"

#include <algorithm>
#include <array>

namespace minplus::reading {
namespace {

constexpr std::string_view kDigits = "0123456789";

// Reads "1,234.5", "1.234,5" or "1 234,5": one to three digits, then groups of three with the same separator.
Number parseGrouped(std::string_view text, char mark) {
  const std::array<std::string_view, 6> separators{mark == '.' ? "," : ".", " ",   "'", "\xC2\xA0",
                                                   "\xE2\x80\xAF",          "\xA0"};
  const size_t first = text.find_first_of(kDigits);
  const size_t end = text.find_first_not_of(kDigits, first);
  if (end == text.npos || end - first > 3 || text[first] == '0' || text.find(mark) < first) return {};
  std::string plain(text.substr(0, end));
  text.remove_prefix(end);
  for (const std::string_view separator : separators) {
    if (!text.starts_with(separator)) continue;
    while (text.starts_with(separator)) {
      text.remove_prefix(separator.size());
      if (std::min(text.find_first_not_of(kDigits), text.size()) != 3) return {};
      plain += text.substr(0, 3);
      text.remove_prefix(3);
    }
    return text.empty() || text.front() == mark ? parseNumber(plain.append(text), mark) : Number{};
  }
  return {};
}

}  // namespace

bool WeightParser::isMissing(std::string_view text) {
  return isAmong(text, {"", "na", "n/a", "#n/a", "<na>", "nan", "-nan", "null", "none", "\\n", "-", "?"}) ||
         parseNumber(text).kind == Number::Kind::infinite;
}

Number WeightParser::skipOrRefuse(const std::string& cause) {
  if (!skipMissing_) input_.fail(cause + ". If such a row is no edge, pass --missing skip. " + remedy());
  ++(amounts_ ? skippedAmounts_ : skippedWeights_);
  return {};
}

Number WeightParser::skipMissing(std::string_view text) {
  return skipOrRefuse(text.empty() ? "the " + noun() + " is missing" : named(text) + " " + parseNumber(text).flaw());
}

Number WeightParser::skipMissing(const Number& number) {
  const std::string cause = "the " + noun() + " " + number.flaw();
  if (number.kind != Number::Kind::invalid && number.kind != Number::Kind::infinite)
    input_.fail(cause + ". " + remedy());
  return skipOrRefuse(cause);
}

Number WeightParser::parseMarked(std::string_view text) {
  Number number = parseDecimal(text, mark_ == 0 ? '.' : mark_);
  if (mark_ != 0) {
    if (number.kind == Number::Kind::invalid) number = parseGrouped(text, mark_);
  } else if (number.finite()) {
    if (point_.line == 0 && text.find('.') != text.npos) sight(point_, comma_, text);
    if (!pointIsDecimal_) {
      pointIsDecimal_ = text.find('.') != text.npos && !parseGrouped(text, ',').finite();
      sawRound_ = sawRound_ || text.ends_with('0');
    }
  } else if (number.kind == Number::Kind::invalid) {
    number = parseDecimal(text, ',');
    if (number.finite() && comma_.line == 0) sight(comma_, point_, text);
    commaIsDecimal_ = commaIsDecimal_ || !parseGrouped(text, '.').finite();
  }
  if (!number.finite()) refuse(text, number);
  return number;
}

void WeightParser::sight(Sighting& first, const Sighting& other, std::string_view text) const {
  first = {input_.line, named(text)};
  if (other.line == 0) return;
  input_.fail(named(text) + " and " + other.named + " on line " + std::to_string(other.line) +
              " mix a comma with a point. If one of them groups thousands, name the other with --decimal point or "
              "--decimal comma.");
}

void WeightParser::refuse(std::string_view text, const Number& number) const {
  if (text.empty()) input_.fail("the " + noun() + " is missing. " + remedy());
  if (number.kind == Number::Kind::invalid) {
    if (parseGrouped(text, '.').finite() && parseGrouped(text, ',').finite()) {
      input_.fail(named(text) + " has its thousands grouped. Pass --decimal point or --decimal comma.");
    }
    for (const char mark : {'.', ','}) {
      if (mark == mark_ || !(parseGrouped(text, mark).finite() || parseDecimal(text, mark).finite())) continue;
      input_.fail(named(text) + " is not a plain number. If its decimal mark is the " +
                  (mark == '.' ? "point, pass --decimal point." : "comma, pass --decimal comma."));
    }
  }
  input_.fail(named(text) + " " + number.flaw() + ". " + remedy());
}

void WeightParser::refuseAsAmbiguous(const Sighting& first) const {
  const std::string mark = &first == &comma_ ? "comma" : "point";
  input_.failAt(first.line,
                "the " + mark + " in " + first.named + " may mark decimals or group thousands. Pass --decimal " + mark +
                    " for decimals, or --decimal " + (&first == &comma_ ? "point" : "comma") + " for thousands.");
}

void WeightParser::finish() const {
  for (const auto& [count, noun] : {std::pair(skippedWeights_, "weight"), std::pair(skippedAmounts_, "amount")}) {
    if (count > 0) input_.notes.push_back(grouped(count) + " missing " + noun + (count == 1 ? "" : "s") + " skipped");
  }
  if (comma_.line != 0) {
    if (!commaIsDecimal_) refuseAsAmbiguous(comma_);
    input_.notes.emplace_back("decimal commas");
  } else if (point_.line != 0 && !pointIsDecimal_) {
    if (sawRound_) refuseAsAmbiguous(point_);
    input_.notes.emplace_back("points taken as decimal marks");
  }
}

}  // namespace minplus::reading
