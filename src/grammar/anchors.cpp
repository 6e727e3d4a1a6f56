#include "grammar/anchors.hpp"

#include <algorithm>
#include <iterator>
#include <map>
#include <string>

#include "support/intern.hpp"

namespace gramatrix::grammar {
namespace {

/// Anchors that are more common than this save nothing.
constexpr double kCommonestAnchor = 1.0 / 12;
constexpr std::size_t kLongestAnchor = 32;
/// Those who use the anchors recurse over the expressions.
constexpr std::uint32_t kDeepestAnchored = 600;

template <typename Item>
std::vector<Item> united(const std::vector<Item>& a, const std::vector<Item>& b) {
  std::vector<Item> both;
  std::ranges::set_union(a, b, std::back_inserter(both));
  return both;
}

class AnchorFinder {
 public:
  AnchorFinder(const LetterGrammar& grammar, std::span<const double> frequencies)
      : grammar_(grammar),
        frequencies_(frequencies),
        spellings_(grammar.rules.exprs.size()),
        heights_(grammar.rules.exprs.size()) {
    anchors_.places.resize(grammar.rules.exprs.size());
  }

  std::optional<Anchors> run() && {
    const ExprId start = grammar_.rules.start_body();
    if (!visit(start, 0) || anchors_.places[start].words.empty()) return std::nullopt;
    return std::move(anchors_);
  }

 private:
  using Spelling = std::vector<std::uint32_t>;
  using Place = Anchors::Place;

  /// False if the expressions below nest too deep, as they do without end in a recursion.
  bool visit(ExprId id, std::uint32_t depth) {
    if (depth + heights_[id] > kDeepestAnchored) return false;
    if (heights_[id] != 0) return true;
    const Expr& expr = grammar_.rules.exprs[id];
    const std::span<const ExprId> parts =
        expr.op == Op::Reference ? std::span(&grammar_.rules.rules[expr.symbol].body, 1)
                                 : std::span(expr.children);
    std::uint32_t height = 0;
    for (const ExprId part : parts) {
      if (!visit(part, depth + 1)) return false;
      height = std::max(height, heights_[part]);
    }
    heights_[id] = height + 1;
    spellings_[id] = spelling_of(expr, parts);
    Place& place = anchors_.places[id];
    if (spellings_[id].empty()) {
      place = place_within(expr.op, parts);
    } else {
      place = {.words = words_for(spellings_[id]), .is_word = true};
      if (spellings_[id].size() == 1) place.letter = spellings_[id][0];
    }
    return true;
  }

  /// The set of each letter, if the expression is no more than a row of those.
  Spelling spelling_of(const Expr& expr, std::span<const ExprId> parts) {
    if (expr.op == Op::Terminal) return {set_id(grammar_.letters[expr.symbol])};
    if (expr.op == Op::Reference || expr.op == Op::Cost) return spellings_[parts[0]];
    Spelling row;
    LetterSet any;
    for (const ExprId part : parts) {
      const Spelling& spelling = spellings_[part];
      if (expr.op == Op::Choice && spelling.size() == 1) {
        any = united(any, anchors_.letter_sets[spelling[0]]);
      } else if (expr.op == Op::Sequence && !spelling.empty() && row.size() < kLongestAnchor) {
        row.insert(row.end(), spelling.begin(), spelling.end());
      } else {
        return {};
      }
    }
    if (row.size() > 2 * kLongestAnchor) return {};
    return expr.op == Op::Choice ? Spelling{set_id(any)} : row;
  }

  Place place_within(Op op, std::span<const ExprId> parts) {
    Place best;
    const auto offer = [&](Place place) {
      if (rate_of(place.words) < rate_of(best.words)) best = std::move(place);
    };
    if (op == Op::Choice) {
      for (const ExprId part : parts) {
        best.words = united(best.words, anchors_.places[part].words);
        if (anchors_.places[part].words.empty() || best.words.size() > Anchors::kMostWords ||
            rate_of(best.words) > kCommonestAnchor) {
          return {};
        }
      }
    } else if (op != Op::Negation && op != Op::Repetition) {
      for (std::uint32_t first = 0, end = 0; first < parts.size();
           first = std::max(end, first + 1)) {
        Spelling row;
        for (end = first; op == Op::Sequence && end < parts.size() &&
                          !spellings_[parts[end]].empty() && row.size() < kLongestAnchor;
             ++end) {
          row.insert(row.end(), spellings_[parts[end]].begin(), spellings_[parts[end]].end());
        }
        offer({.words = row.empty() ? anchors_.places[parts[first]].words : words_for(row),
               .first = first,
               .end = std::max(end, first + 1),
               .children_are_word = !row.empty()});
      }
    }
    return best;
  }

  std::uint32_t set_id(const LetterSet& set) {
    const std::uint32_t id = intern(set, set_ids_, anchors_.letter_sets);
    if (id == set_rates_.size()) {
      set_rates_.push_back(0);
      for (const Letter letter : set) set_rates_.back() += frequencies_[letter];
    }
    return id;
  }

  /// The word itself, if it is rare.
  std::vector<std::uint32_t> words_for(const Spelling& spelling) {
    double rate = 1;
    for (const std::uint32_t set : spelling) rate *= set_rates_[set];
    if (rate > kCommonestAnchor) return {};
    const std::uint32_t id = intern(spelling, word_ids_, anchors_.words);
    if (id == word_rates_.size()) word_rates_.push_back(rate);
    return {id};
  }

  double rate_of(const std::vector<std::uint32_t>& words) const {
    double rate = words.empty() ? 1 : 0;
    for (const std::uint32_t word : words) rate += word_rates_[word];
    return rate;
  }

  const LetterGrammar& grammar_;
  std::span<const double> frequencies_;
  Anchors anchors_;
  std::vector<Spelling> spellings_;     ///< By expression.
  std::vector<std::uint32_t> heights_;  ///< 0 until it has been visited.
  std::map<LetterSet, std::uint32_t> set_ids_;
  std::map<Spelling, std::uint32_t> word_ids_;
  std::vector<double> set_rates_;
  std::vector<double> word_rates_;
};

}  // namespace

std::optional<Anchors> find_anchors(const LetterGrammar& grammar,
                                    std::span<const double> frequencies) {
  return AnchorFinder(grammar, frequencies).run();
}

LetterGrammar word_grammar(const Anchors& anchors, std::uint32_t word, const LetterCodes& codes) {
  Builder builder;
  std::vector<ExprId> row;
  for (const std::uint32_t set : anchors.words[word]) {
    row.push_back(builder.terminal({.text = std::to_string(set)}));
  }
  const RuleId start = builder.declare("anchor");
  builder.define(start, builder.sequence(std::move(row)));
  LetterGrammar result{.rules = std::move(builder).finish(start), .codes = codes};
  for (const Terminal& terminal : result.rules.terminals) {
    result.letters.push_back(anchors.letter_sets[std::stoul(terminal.text)]);
  }
  return result;
}

}  // namespace gramatrix::grammar
