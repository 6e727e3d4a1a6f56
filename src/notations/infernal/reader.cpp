#include "notations/infernal/reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <memory>

#include "gramatrix/error.hpp"
#include "notations/infernal/forms.hpp"

namespace gramatrix::notations::infernal {
namespace {

struct Lookalike {
  std::string_view start;
  std::string_view advice;
};

constexpr std::string_view kBuildFirst =
    "this is an alignment, not a model; make one from it with Infernal's `cmbuild` and "
    "`cmcalibrate`";

constexpr std::array kLookalikes = {
    Lookalike{"# STOCKHOLM", kBuildFirst},
    Lookalike{"CLUSTAL W", kBuildFirst},
    Lookalike{"CLUSTAL O", kBuildFirst},
    Lookalike{"CLUSTAL format", kBuildFirst},
    Lookalike{"INFERNAL-1 [",
              "this model is from Infernal 1.0; update it with `cmconvert` and `cmcalibrate`"},
    Lookalike{"HMMER3/",
              "this is a profile HMM, not a covariance model; make one from its alignment with "
              "Infernal's `cmbuild` and `cmcalibrate`"},
};

std::string_view without_blank_start(std::string_view text) {
  return text.substr(std::min(text.find_first_not_of(" \t\r\n"), text.size()));
}

const Lookalike* lookalike_of(std::string_view text) {
  text = without_blank_start(text);
  const auto* found = std::ranges::find_if(
      kLookalikes, [&](const Lookalike& other) { return text.starts_with(other.start); });
  return found == kLookalikes.end() ? nullptr : found;
}

}  // namespace

bool is_binary(std::string_view head) { return head.starts_with(kModelMagic); }

bool is_text(std::string_view head) {
  if (head.starts_with("\xEF\xBB\xBF")) head.remove_prefix(3);
  return without_blank_start(head).starts_with("INFERNAL1/");
}

bool recognises(const grammar::Source& source) {
  return is_binary(source.text) || is_text(source.text) || lookalike_of(source.text) != nullptr;
}

grammar::Rules read(const grammar::Source& source) {
  if (const Lookalike* other = lookalike_of(source.text)) {
    throw InputError(fmt::format("{}:1: {}", source.name, other->advice));
  }
  auto models = std::make_shared<grammar::CovarianceModels>();
  models->models = is_binary(source.text) ? read_binary(source) : read_text(source);
  if (models->models.empty()) throw InputError(source.name + ": there is no model in this file");

  grammar::Builder builder;
  const grammar::RuleId start = builder.declare("models");
  const grammar::ExprId letter = builder.terminal({.kind = grammar::Terminal::Kind::Any});
  builder.define(start, builder.repetition(letter, 1, grammar::kUnbounded));
  grammar::Rules rules = std::move(builder).finish(start, {.alphabet = Alphabet::Dna});
  rules.refinement = std::shared_ptr<const grammar::CovarianceModels>(std::move(models));
  return rules;
}

}  // namespace gramatrix::notations::infernal
