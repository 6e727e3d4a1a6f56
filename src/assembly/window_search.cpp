#include "assembly/window_search.hpp"

#include <algorithm>
#include <cstring>

#include "kernels/text.hpp"

namespace gramatrix::assembly {

WindowSearch::WindowSearch(const Graph& graph, const Query& query, const Context& context)
    : graph_(graph),
      query_(query),
      context_(context),
      scanner_(query.engine.scanner(context)),
      walker_(graph, query.max_length) {}

void WindowSearch::add_inside(Starts starts) {
  const std::uint64_t end = std::min(graph_.length(starts.node), starts.to - 1 + query_.max_length);
  if (starts.empty() || end - starts.from < query_.min_length) return;
  const std::size_t begin = text_.size();
  graph_.segments().append(starts.node, starts.from, end, text_);
  close_window(begin, starts, kNoSteps, 0);
}

void WindowSearch::add_junctions(Starts starts) {
  if (starts.empty()) return;
  const std::uint64_t length = graph_.length(starts.node);
  const std::size_t tail = length - starts.from;
  walk_text_.resize(std::max(walk_text_.size(), tail + query_.max_length + sizeof(Step::head)));
  graph_.segments().spell(starts.node, starts.from, length, walk_text_.data());
  bool is_new_window = true;
  std::uint64_t seen = 0;
  walker_.walk(starts, [&](const JunctionWalker::Visit& visit) {
    if (is_new_window) seen = length + visit.before;
    is_new_window = visit.is_last;
    if (path_.size() == visit.depth + 1) path_.push_back(kNoSteps);
    const WalkId walk = path_[visit.depth + 1] =
        found_->branches.push_back({path_[visit.depth], visit.step, visit.before});
    const Step& step = graph_.step(visit.step);
    char* out = &walk_text_[tail + visit.before];
    std::memcpy(out, step.head.data(), sizeof(step.head));
    if (visit.letters > step.head.size())
      graph_.segments().spell(step.to, step.offset, step.offset + visit.letters, out);
    if (!visit.is_last) return true;

    // An earlier start cannot reach the letters that are new in this walk.
    const std::uint64_t from =
        std::max(starts.from, seen + 1 - std::min<std::uint64_t>(seen + 1, query_.max_length));
    const std::size_t begin = text_.size();
    text_.append(walk_text_, from - starts.from, length + visit.before + visit.letters - from);
    close_window(begin, {starts.node, from, visit.starts_to}, walk, seen);
    return true;
  });
}

void WindowSearch::close_window(std::size_t begin, Starts starts, WalkId walk, std::uint64_t seen) {
  constexpr std::size_t kBatchLetters = 1 << 17;
  windows_.push_back({begin, text_.size(), starts, walk, seen});
  if (text_.size() >= kBatchLetters) finish();
}

void WindowSearch::finish() {
  if (windows_.empty()) return;
  if (letters_.size() < text_.size()) letters_.resize(text_.size());
  kernels::translate_bases(text_, query_.grammar.codes.by_byte.data(), letters_.data());
  window_ = 0;
  const auto starts_end = [](const Window& window) {
    return window.begin + (window.starts.to - window.starts.from);
  };
  if (query_.engine.prefers_joined_records()) {
    scan(0, starts_end(windows_.back()), text_.size());
  } else {
    for (const Window& window : windows_) scan(window.begin, starts_end(window), window.end);
  }
  windows_.clear();
  text_.clear();
}

void WindowSearch::scan(std::size_t begin, std::size_t starts_end, std::size_t end) {
  for (std::size_t at = begin; at < starts_end;) {
    context_.poll();
    const std::size_t size = std::min(end - at, query_.window);
    const std::size_t starts = at + size == end ? size : size - (query_.max_length - 1);
    scanner_->find({std::span(letters_).subspan(at, size), std::min(starts, starts_end - at)},
                   [&](std::span<const strings::Match> matches) { take(at, matches); });
    at += starts;
  }
}

void WindowSearch::take(std::size_t offset, std::span<const strings::Match> matches) {
  for (const strings::Match& match : matches) {
    const std::size_t at = offset + match.start;
    while (at >= windows_[window_].end) ++window_;
    const Window& window = windows_[window_];
    const std::uint64_t start = window.starts.from + (at - window.begin);
    const std::uint64_t end = start + match.length;
    if (start >= window.starts.to || at + match.length > window.end || end <= window.seen) continue;
    if (query_.skip_masked &&
        std::ranges::any_of(std::string_view(text_).substr(at, match.length), is_masked)) {
      continue;
    }
    WalkId walk = window.walk;
    const std::uint64_t length = graph_.length(window.starts.node);
    while (walk != kNoSteps && end <= length + found_->branches[walk].before)
      walk = found_->branches[walk].parent;
    found_->hits.push_back({start, window.starts.node, walk, match.length});
  }
}

}  // namespace gramatrix::assembly
