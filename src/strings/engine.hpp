#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string_view>

#include "grammar/letters.hpp"
#include "support/context.hpp"

/// The interface that all engines on strings share.
namespace gramatrix::strings {

using grammar::Letter;

/// A non-empty span of a window that one of the query's grammars derives.
struct Match {
  std::uint32_t start;
  std::uint32_t length;
  std::uint32_t root;  ///< Which grammar: in a search of both strands, 0 is + and 1 is -.

  auto operator<=>(const Match&) const = default;
};

/// Receives matches in batches; within and across batches they ascend.
using MatchSink = std::function<void(std::span<const Match>)>;

/// What to look for.
struct Query {
  std::span<const grammar::LetterGrammar> grammars;  ///< Over one alphabet.
  std::uint32_t min_length = 1;
  std::uint32_t max_length = grammar::kUnbounded;
};

/// A piece of text to search. Matches start in its first `starts` letters and end inside it.
struct Window {
  std::span<const Letter> letters;
  std::size_t starts = 0;
};

/// One thread's scratch memory for an engine. It must not outlive the engine or the context.
class Scanner {
 public:
  virtual ~Scanner() = default;
  virtual void find(Window window, const MatchSink& sink) = 0;

  /// The number of matches. Engines override it to count without listing.
  virtual std::uint64_t count(Window window) {
    std::uint64_t total = 0;
    find(window, [&](std::span<const Match> matches) { total += matches.size(); });
    return total;
  }
};

/// A compiled query: immutable, shared by threads, and independent of the `Query` once built.
/// A `Grammar` keeps it for later jobs, so it must not refer to the context that it was made in,
/// unless it runs on a device or is for whole records.
class Engine {
 public:
  virtual ~Engine() = default;
  virtual std::string_view name() const = 0;

  /// The scanner takes its memory, and any threads within one window, from `context`.
  virtual std::unique_ptr<Scanner> scanner(const Context& context) const = 0;

  /// The bytes that a scanner needs for a window of `letters` letters.
  virtual std::uint64_t memory_for(std::uint64_t letters) const = 0;

  /// Whether a letter costs the same however long the window is. If so, short records are best
  /// searched joined into one window, dropping the matches that cross a joint.
  virtual bool prefers_joined_records() const { return false; }

  /// Whether it finds matches of any length, whatever the query's limit, so that a longer record
  /// needs no new engine. Only for a workload of `whole_tables`.
  virtual bool takes_any_length() const { return false; }

  /// False if no match can contain all of `stretch`. An unbounded search may then cut the record
  /// there, with the stretch as the overlap.
  virtual bool may_span(std::span<const Letter> /*stretch*/) const { return true; }
};

}  // namespace gramatrix::strings
