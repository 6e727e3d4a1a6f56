#pragma once

#include <memory>
#include <optional>
#include <string>

#include "forests/trees.hpp"
#include "gramatrix/parse.hpp"
#include "plan/string_parser.hpp"
#include "plan/weighted_parser.hpp"
#include "rna/structure.hpp"
#include "support/lazy.hpp"
#include "tuples/string_parse.hpp"

/// What lies behind a `Parser` and its forests. Each has a plain side, which ignores costs, and a
/// weighted one. Either can be dear, so each is made when it is first needed.
namespace gramatrix {

struct Parser::State {
  struct Plain {
    Plain(const grammar::LetterGrammar& grammar, const Context& context);

    /// The rules of `thorough` are the first of these.
    const grammar::LetterGrammar& grammar() const { return quick.grammar(); }

    plan::StringParser quick;
    std::optional<plan::StringParser> thorough;
  };

  State(Grammar given, const ParseOptions& options);

  grammar::LetterGrammar bound(const grammar::Rules& rules) const;
  const Plain& plain() const;
  const plan::WeightedParser& weighted() const;
  const rna::StructureReader& structure_reader() const;

  Grammar grammar;
  SequenceOptions input;
  Context context;
  bool has_costs;
  bool accepts_by_cost;  ///< The weighted side gives the verdict and the first tree.
  /// For a multiple context-free grammar, which has neither side.
  std::optional<tuples::LetterProgram> tuples;

 private:
  Lazy<std::unique_ptr<Plain>> plain_;
  Lazy<std::unique_ptr<plan::WeightedParser>> weighted_;
  Lazy<rna::StructureReader> structure_reader_;
};

struct Forest::State {
  struct Plain {
    Plain(const Parser::State& owner, const std::string& source);

    const forests::Parse& whole() const;
    forests::TreeLister lister(const forests::Parse& parse) const;

    const Parser::State::Plain& parser;
    const Context& context;
    forests::SpeltText text;
    forests::Parse quick;
    Lazy<forests::Parse> thorough;
  };

  struct Weighted {
    Weighted(const Parser::State& owner, const std::string& source);

    const derive::Guide* guide_to_least() const;
    double inside() const;

    const plan::WeightedParser& parser;
    forests::SpeltText text;

   private:
    Lazy<std::unique_ptr<derive::Guide>> guide_;
    Lazy<double> inside_;
  };

  State(std::shared_ptr<const Parser::State> parser, std::string text);

  const Plain& plain() const { return plain_.get(*owner, source_); }
  const Weighted& weighted() const { return weighted_.get(*owner, source_); }
  bool accepted() const;

  std::shared_ptr<const Parser::State> owner;
  std::optional<tuples::StringParse> tuples;  ///< If the owner has tuples.

 private:
  std::string source_;
  Reservation memory_;
  Lazy<Plain> plain_;
  Lazy<Weighted> weighted_;
  Lazy<bool> accepted_;
};

}  // namespace gramatrix
