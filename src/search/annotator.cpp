#include "search/annotator.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <optional>
#include <unordered_map>

#include "gramatrix/error.hpp"
#include "rna/structure.hpp"
#include "search/cost_sieve.hpp"

namespace gramatrix::searching {
namespace {

/// A motif with very many hits is short, and then the same few words come again and again.
constexpr std::size_t kRememberedLength = 32;
constexpr std::size_t kRememberedWords = 1 << 14;

class Annotator {
 public:
  Annotator(const grammar::Rules& rules, const grammar::LetterGrammar& forward, bool with_structure,
            const Context& context)
      : grammar_(forward), deriver_(grammar_, context), sieve_(grammar_, context) {
    if (with_structure) reader_.emplace(grammar_, rules.part_names);
  }

  void annotate(std::span<Hit> hits) {
    if (reader_) {
      for (Hit& hit : hits) annotate(hit);
    } else {
      for (Hit* hit : sieve_.sift(hits)) annotate(*hit);
    }
    for (Hit& hit : hits) hit.real_score = hit.score;
  }

 private:
  void annotate(Hit& hit) {
    if (hit.text.size() > kRememberedLength) return derive(hit);
    if (remembered_.size() == kRememberedWords) remembered_.clear();
    const auto [entry, added] = remembered_.try_emplace(std::string(hit.text));
    if (added) {
      derive(hit);
      entry->second = {hit.score, hit.annotation};
    }
    std::tie(hit.score, hit.annotation) = entry->second;
  }

  void derive(Hit& hit) {
    const std::vector<grammar::Letter> letters = grammar_.codes.encode(hit.text);
    const std::optional<std::uint64_t> cost = deriver_.least_cost(letters);
    if (!cost) throw Error(fmt::format("internal error: the hit '{}' has no derivation", hit.text));
    hit.score = static_cast<std::uint32_t>(std::min<std::uint64_t>(*cost, grammar::kUnbounded));
    if (reader_) {
      hit.annotation = std::make_shared<Annotation>(reader_->read(deriver_.steps(), letters));
    }
  }

  const grammar::LetterGrammar& grammar_;
  forests::HitDeriver deriver_;
  CostSieve sieve_;
  std::optional<rna::StructureReader> reader_;
  std::unordered_map<std::string, std::pair<std::uint32_t, std::shared_ptr<const Annotation>>>
      remembered_;
};

}  // namespace

Refiner make_annotator(const grammar::Rules& rules, const grammar::LetterGrammar& forward,
                       bool with_structure, const Context& context) {
  auto annotator = std::make_shared<Annotator>(rules, forward, with_structure, context);
  return [annotator = std::move(annotator)](std::vector<Hit>& hits) { annotator->annotate(hits); };
}

}  // namespace gramatrix::searching
