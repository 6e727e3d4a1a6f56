#include "search/annotator.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <optional>
#include <unordered_map>

#include "derive/deriver.hpp"
#include "derive/steps.hpp"
#include "gramatrix/error.hpp"
#include "plan/weighted_parser.hpp"
#include "rna/structure.hpp"
#include "search/cost_sieve.hpp"
#include "search/hit_sink.hpp"
#include "support/lazy.hpp"

namespace gramatrix::searching {
namespace {

/// What the annotators of all threads share.
struct AnnotatedGrammar {
  AnnotatedGrammar(const plan::CompiledGrammar& compiled, const grammar::Rules& rules,
                   const AnnotatorOptions& options, const Context& context)
      : parser(compiled.hit_parser(rules, options.alphabet, options.ambiguous_match, context)),
        may_drop(compiled.costs().budgets_need_deriving) {
    if (options.with_structure) reader.emplace(parser->grammar(), rules.part_names);
  }

  std::shared_ptr<const plan::WeightedParser> parser;
  bool may_drop;
  std::optional<rna::StructureReader> reader;
};

class Annotator {
 public:
  Annotator(std::shared_ptr<const AnnotatedGrammar> grammar, const Context& context)
      : grammar_(std::move(grammar)),
        context_(context),
        deriver_(grammar_->parser->form(), context),
        writer_(grammar_->parser->form(), context) {
    const grammar::LetterGrammar& bound = grammar_->parser->grammar();
    if (!grammar_->reader && CostSieve::takes(bound.rules)) sieve_.emplace(bound, context);
  }

  void annotate(std::vector<Hit>& hits) {
    if (sieve_) {
      for (Hit* hit : sieve_->sift(hits)) annotate(*hit);
      return;
    }
    for (Hit& hit : hits) annotate(hit);
    std::erase_if(hits, [](const Hit& hit) { return hit.real_score == grammar::kInfiniteCost; });
  }

 private:
  /// A motif with very many hits is short, and then the same few words come again and again.
  static constexpr std::size_t kRememberedLength = 12;
  static constexpr std::size_t kRememberedWords = 1 << 14;

  struct Result {
    double cost;
    std::shared_ptr<const Annotation> annotation;
  };

  void annotate(Hit& hit) {
    Result result = hit.text.size() > kRememberedLength ? derive(hit.text) : recall(hit.text);
    set_score(hit, result.cost);
    hit.annotation = std::move(result.annotation);
  }

  Result recall(std::string_view text) {
    if (remembered_.size() == kRememberedWords) remembered_.clear();
    std::string word(text);
    const auto entry = remembered_.find(word);
    if (entry != remembered_.end()) return entry->second;
    return remembered_[std::move(word)] = derive(text);
  }

  Result derive(std::string_view text) {
    encode(text);
    const std::unique_ptr<derive::Guide> guide = grammar_->parser->guide_to_hit(letters_, context_);
    deriver_.start(letters_, guide.get());
    const double cost = deriver_.cost(deriver_.whole_text());
    if (cost == grammar::kInfiniteCost && !grammar_->may_drop) {
      throw Error(fmt::format("internal error: the hit '{}' has no derivation", text));
    }
    if (cost == grammar::kInfiniteCost || !grammar_->reader) return {cost};
    const std::span<const derive::Step> steps = writer_.write(
        deriver_.whole_text(), [&](derive::Goal goal) { return deriver_.best(goal); });
    auto annotation = std::make_shared<Annotation>();
    annotation->structure = grammar_->reader->structure(steps, letters_);
    annotation->parts = grammar_->reader->parts(steps);
    return {cost, std::move(annotation)};
  }

  void encode(std::string_view text) {
    const grammar::LetterCodes& codes = grammar_->parser->grammar().codes;
    if (codes.alphabet == Alphabet::Text || codes.alphabet == Alphabet::Tokens) {
      letters_ = codes.encode(text);
      return;
    }
    letters_.resize(text.size());
    std::ranges::transform(text, letters_.begin(),
                           [&](unsigned char byte) { return codes.by_byte[byte]; });
  }

  std::shared_ptr<const AnnotatedGrammar> grammar_;
  const Context& context_;
  derive::Deriver<derive::Least> deriver_;
  derive::StepWriter writer_;
  std::optional<CostSieve> sieve_;
  std::vector<grammar::Letter> letters_;
  std::unordered_map<std::string, Result> remembered_;
};

}  // namespace

std::function<Refiner()> make_annotators(const plan::CompiledGrammar& grammar,
                                         const grammar::Rules& rules, AnnotatorOptions options,
                                         const Context& context) {
  // Compiling can take longer than a search that finds nothing, so it waits for the first hit.
  const auto shared = std::make_shared<Lazy<std::shared_ptr<const AnnotatedGrammar>>>();
  const auto compiled = [=, &grammar, &rules, &context] {
    return shared->made_by(
        [&] { return std::make_shared<const AnnotatedGrammar>(grammar, rules, options, context); });
  };
  if (!grammar.costs().are_whole) compiled();  // A negative cycle is refused at once.
  return [compiled, &context]() -> Refiner {
    return [compiled, &context,
            annotator = std::shared_ptr<Annotator>()](std::vector<Hit>& hits) mutable {
      if (!annotator) annotator = std::make_shared<Annotator>(compiled(), context);
      annotator->annotate(hits);
    };
  };
}

}  // namespace gramatrix::searching
