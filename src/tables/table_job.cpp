#include "tables/table_job.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <optional>

#include "gramatrix/error.hpp"
#include "grammar/analysis.hpp"
#include "plan/strings.hpp"
#include "search/source.hpp"
#include "support/text.hpp"

namespace gramatrix::tables {
namespace {

/// Engines hold positions in 32 bits.
constexpr std::uint64_t kLongestRecord = std::uint64_t{1} << 30;

[[noreturn]] void fail_unknown_rule(const grammar::Rules& rules, const std::string& name) {
  if (std::ranges::find(rules.written_names, name) != rules.written_names.end()) {
    throw InputError(fmt::format("the start rule does not use '{0}'; try --start {0}", name));
  }
  throw InputError(
      fmt::format("the grammar has no rule '{}'{}", name, suggestion(name, rules.written_names)));
}

}  // namespace

TableJob::TableJob(const grammar::Rules& rules, const Sequences& sequences,
                   const TableOptions& options)
    : options_(options), context_(options.run) {
  if (std::max(options.pad_to, options.max_length) > kLongestRecord) {
    throw LimitError(fmt::format("a table spans at most {} letters", kLongestRecord));
  }
  grammar::LetterGrammar bound = read(rules, sequences);
  bound.rules.written_names = rules.written_names;
  choose_roots(bound.rules);
  plan(bound);
}

/// The first input decides the alphabet for all.
grammar::LetterGrammar TableJob::read(const grammar::Rules& rules, const Sequences& sequences) {
  if (sequences.sources().empty()) throw InputError("there is no input to make tables of");
  SequenceOptions input = options_.input;
  std::optional<grammar::LetterGrammar> bound;
  for (const Sequences::Source& given : sequences.sources()) {
    searching::OpenSource source(given, input, rules, context_);
    input.alphabet = source.alphabet();
    if (!bound) {
      bound =
          grammar::bind_letters(rules, input.alphabet, searching::ambiguous_match(input, rules));
    }
    const std::unique_ptr<io::RecordReader> reader = source.records();
    for (io::RecordHead head; reader->next_record(head);) {
      context_.poll();
      const std::string text = reader->read_text(std::min(kLongestRecord, context_.memory_left()));
      if (text.size() > kLongestRecord) {
        throw LimitError(fmt::format("'{}' is too long to make a table of", head.name));
      }
      constexpr std::uint64_t kBytesPerRecord = 128;
      input_memory_.resize(input_memory_.bytes() + kBytesPerRecord + head.name.size() +
                           2 * text.size() * sizeof(grammar::Letter));
      const std::vector<grammar::Letter> letters = bound->codes.encode(text);
      if (options_.pad_to != 0 && letters.size() > options_.pad_to) {
        throw InputError(fmt::format("'{}' has {} letters, more than the {} of --pad-to", head.name,
                                     letters.size(), options_.pad_to));
      }
      letters_.insert(letters_.end(), letters.begin(), letters.end());
      bounds_.push_back(letters_.size());
      record_names_.emplace_back(head.name);
      longest_ = std::max(longest_, letters.size());
    }
  }
  return std::move(*bound);
}

void TableJob::choose_roots(const grammar::Rules& rules) {
  rule_names_ = options_.rules;
  for (const grammar::Rule& rule : rules.rules) {
    const bool is_wanted = options_.all_rules && !rule.is_inline;
    if (is_wanted && std::ranges::find(rule_names_, rule.name) == rule_names_.end()) {
      rule_names_.push_back(rule.name);
    }
  }
  for (std::size_t table = 0; table < rule_names_.size(); ++table) {
    const std::size_t before = roots_.size();
    for (grammar::RuleId id = 0; id < rules.rules.size(); ++id) {
      if (rules.rules[id].name == rule_names_[table]) roots_.push_back({id, table});
    }
    if (roots_.size() == before) fail_unknown_rule(rules, rule_names_[table]);
  }
  if (roots_.empty()) {
    rule_names_.push_back(rules.rules[rules.start].name);
    roots_.push_back({rules.start, 0});
  }
}

void TableJob::plan(const grammar::LetterGrammar& bound) {
  const std::vector<bool> nullable = grammar::nullable(bound.rules);
  constexpr std::uint64_t kBytesPerExpression = 100;
  const Reservation copies(context_, "the tables of so many rules",
                           roots_.size() * bound.rules.exprs.size() * kBytesPerExpression);
  std::vector<grammar::LetterGrammar> grammars(roots_.size(), bound);
  for (std::size_t k = 0; k < roots_.size(); ++k) {
    grammars[k].rules.start = roots_[k].rule;
    roots_[k].derives_empty = nullable[grammars[k].rules.start_body()];
  }
  const std::uint64_t limit = options_.max_length != 0 ? options_.max_length : kLongestRecord;
  const auto max_length = static_cast<std::uint32_t>(std::clamp<std::uint64_t>(longest_, 1, limit));
  strings::Workload workload{letters_.size(), longest_};
  workload.sample.assign(
      letters_.data(),
      letters_.data() + std::min(letters_.size(), strings::Workload::kSampleLetters));
  engine_ = plan::string_engine({grammars, 1, max_length}, workload, context_);
}

std::array<std::uint64_t, 2> TableJob::shape_for(std::uint64_t letters) const {
  const std::uint64_t last_row = std::max(letters, options_.pad_to);
  const bool is_narrow = options_.layout == TableLayout::Band && options_.max_length != 0;
  return {last_row + 1, (is_narrow ? options_.max_length : last_row) + 1};
}

double TableJob::cells_for(std::uint64_t letters) const {
  const auto [rows, columns] = shape_for(letters);
  return static_cast<double>(rule_names_.size()) * static_cast<double>(rows) *
         static_cast<double>(columns);
}

void TableJob::reserve_cells(double cells) {
  cell_memory_.resize(0);
  const auto bytes = static_cast<std::uint64_t>(std::min(cells, 1e19));
  if (bytes > context_.memory_left()) {
    throw LimitError(
        fmt::format("the tables need {} of memory, and the limit is {} (--max-memory); {}",
                    format_bytes(bytes), format_bytes(context_.memory_limit()),
                    bytes > cells_for(longest_)
                        ? "a .npz file takes a few records at a time"
                        : "for a long record, use --layout band with a small --max-len"));
  }
  cell_memory_.resize(bytes);
}

std::vector<std::uint8_t> TableJob::fill(std::size_t first, std::size_t last, bool uniform) {
  const auto sized_for = [&](std::size_t record) { return uniform ? longest_ : length_of(record); };
  double total = 0;
  for (std::size_t record = first; record < last; ++record) total += cells_for(sized_for(record));
  reserve_cells(total);
  std::vector<std::uint8_t> cells(cell_memory_.bytes());

  // Runs of short records are the unit of work. It takes a long one to fill a device.
  const std::size_t run_letters = options_.run.backend == "cpu" ? 1 << 14 : 1 << 22;
  std::vector<Place> places;
  std::vector<std::size_t> runs;
  for (std::size_t record = first, at = 0; record < last; ++record) {
    const auto [rows, columns] = shape_for(sized_for(record));
    places.push_back({&cells[at], rows, columns});
    at += rule_names_.size() * rows * columns;
    if (runs.empty() || bounds_[record + 1] - bounds_[runs.back()] > run_letters) {
      runs.push_back(record);
    }
  }
  const std::size_t run_count = runs.size();
  runs.push_back(last);

  const std::size_t fitting = context_.memory_left() / (engine_->memory_for(longest_) + 1) / 2;
  const std::size_t workers = std::clamp<std::size_t>(fitting, 1, context_.threads());
  std::atomic<std::size_t> next = 0;
  context_.parallel_for(std::min(workers, run_count), [&](std::size_t) {
    const std::unique_ptr<strings::Scanner> scanner = engine_->scanner(context_);
    for (std::size_t run = next++; run < run_count; run = next++) {
      fill_run(*scanner, runs[run],
               std::span(places).subspan(runs[run] - first, runs[run + 1] - runs[run]));
      context_.progress(static_cast<double>(runs[run + 1]) /
                        static_cast<double>(record_names_.size()));
    }
  });
  return cells;
}

void TableJob::fill_run(strings::Scanner& scanner, std::size_t first,
                        std::span<const Place> places) const {
  const std::size_t together = engine_->prefers_joined_records() ? places.size() : 1;
  for (std::size_t begin = first; begin < first + places.size(); begin += together) {
    const auto letters =
        std::span(letters_).first(bounds_[begin + together]).subspan(bounds_[begin]);
    std::size_t record = begin;
    scanner.find({letters, letters.size()}, [&](std::span<const strings::Match> matches) {
      for (const strings::Match& match : matches) {
        const std::size_t start = bounds_[begin] + match.start;
        while (start >= bounds_[record + 1]) ++record;
        if (start + match.length > bounds_[record + 1]) continue;
        set(places[record - first], roots_[match.root], start - bounds_[record], match.length);
      }
    });
  }
  for (const Root& root : roots_) {
    for (std::size_t k = 0; root.derives_empty && k < places.size(); ++k) {
      for (std::size_t at = 0; at <= length_of(first + k); ++at) set(places[k], root, at, 0);
    }
  }
}

void TableJob::set(const Place& place, const Root& root, std::size_t start,
                   std::size_t length) const {
  const std::size_t column = options_.layout == TableLayout::Band ? length : start + length;
  place.cells[(root.table * place.rows + start) * place.columns + column] = 1;
}

}  // namespace gramatrix::tables
