#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "assembly/junctions.hpp"
#include "assembly/walks.hpp"

namespace gramatrix::assembly {

/// Finds hits with an engine on strings. It spells windows of the graph, one for the inside of a
/// node and one for each walk out of it, and searches many at once. Each belongs to one thread.
class WindowSearch {
 public:
  WindowSearch(const Graph& graph, const Query& query, const Context& context);

  /// Until `finish`, hits go to `found`, window by window.
  void begin(HitSet& found) { found_ = &found; }
  /// The hits that stay in their node.
  void add_inside(Starts starts);
  /// The hits that leave it. `starts` come from `leaving_starts`.
  void add_junctions(Starts starts);
  void finish();

 private:
  struct Window {
    std::size_t begin;  ///< In `text_`.
    std::size_t end;
    Starts starts;  ///< Its first letter is `starts.from`.
    WalkId walk;
    /// A match that ends at or before this letter of the walk belongs to an earlier window.
    std::uint64_t seen;
  };

  void close_window(std::size_t begin, Starts starts, WalkId walk, std::uint64_t seen);
  void scan(std::size_t begin, std::size_t starts_end, std::size_t end);
  void take(std::size_t offset, std::span<const strings::Match> matches);

  const Graph& graph_;
  const Query& query_;
  const Context& context_;
  std::unique_ptr<strings::Scanner> scanner_;
  JunctionWalker walker_;
  HitSet* found_ = nullptr;

  std::string walk_text_;
  std::vector<WalkId> path_{kNoSteps};  ///< By number of steps.
  std::string text_;
  std::vector<grammar::Letter> letters_;
  std::vector<Window> windows_;
  std::size_t window_ = 0;  ///< That of the last match.
};

}  // namespace gramatrix::assembly
