#include "search/job.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "gramatrix/error.hpp"
#include "io/assembly/readers.hpp"
#include "io/sequences/format.hpp"
#include "search/input_size.hpp"
#include "search/pipeline.hpp"
#include "search/select/selection.hpp"
#include "search/validation.hpp"

namespace gramatrix::searching {
namespace {

/// The write stage, for results that come one thread at a time.
class SerialDestination final : public HitSink {
 public:
  SerialDestination(Destination destination, const SearchOptions& options,
                    std::optional<io::HtmlReport>& report, std::uint64_t& count)
      : destination_(destination), options_(options), report_(report), count_(count) {}

  void take(std::span<const Hit> hits) override {
    count_ += hits.size();
    destination_.take(hits);
    if (report_) report_->add(hits);
  }

  void end_record(const SearchedRecord& record) override {
    destination_.end_record(record);
    if (options_.on_record) options_.on_record(record);
    if (report_) report_->add(record);
  }

 private:
  Destination destination_;
  const SearchOptions& options_;
  std::optional<io::HtmlReport>& report_;
  std::uint64_t& count_;
};

bool is_model_file(const Motif& motif) {
  return std::holds_alternative<std::shared_ptr<const grammar::CovarianceModels>>(
      motif.grammar->written().refinement);
}

/// A grammar of any one terminal of the motifs. It suits the alphabets that they all suit.
std::optional<grammar::Rules> any_terminal_of(std::span<const Motif> motifs) {
  if (motifs.empty()) throw InputError("a search needs at least one grammar");
  if (motifs.size() == 1) return std::nullopt;
  grammar::Builder builder;
  grammar::SearchDefaults defaults;
  std::vector<grammar::ExprId> terminals;
  for (const Motif& motif : motifs) {
    const grammar::Rules& rules = motif.grammar->written();
    for (const grammar::Terminal& terminal : rules.terminals) {
      terminals.push_back(builder.terminal(terminal));
    }
    if (defaults.alphabet == Alphabet::Auto) defaults.alphabet = rules.defaults.alphabet;
  }
  const grammar::RuleId start = builder.declare("terminals");
  builder.define(start, builder.choice(std::move(terminals)));
  return std::move(builder).finish(start, defaults);
}

/// Nothing unless the input is one short string. Reading needs a byte more, to see its end.
std::optional<std::size_t> room_for_short_string(const Sequences& sequences) {
  constexpr std::size_t kShort = 1 << 14;
  const auto& sources = sequences.sources();
  if (sources.size() != 1 || sources[0].records.size() != 1) return std::nullopt;
  const std::size_t size = sources[0].records[0].text.size();
  return size <= kShort ? std::optional(size + 1) : std::nullopt;
}

std::string title_of(std::span<const Motif> motifs) {
  return motifs.size() == 1 ? motifs[0].name : std::to_string(motifs.size()) + " grammars";
}

}  // namespace

Job::Job(Kind kind, std::vector<Motif> motifs, const Sequences& sequences,
         const SearchOptions& options)
    : kind_(kind),
      motifs_(std::move(motifs)),
      all_terminals_(any_terminal_of(motifs_)),
      rules_(all_terminals_ ? *all_terminals_ : motifs_[0].grammar->written()),
      sequences_(&sequences),
      options_(options),
      context_(options.run),
      piped_memory_(context_, "a piped input, which is held unless --db-size gives its size"),
      needs_{.options = options,
             .context = context_,
             .whole_records = kind == Kind::Check,
             .with_text = options.with_text || !options.report.empty(),
             .with_structure = options.with_structure || !options.report.empty()} {
  validate(options, has_models());
  if (has_models() && kind == Kind::Check) throw InputError("only `search` runs covariance models");
  if (has_models() && !options.database_megabases) {
    sequences_ = &rereadable_.emplace(rereadable(sequences, piped_memory_, context_));
    needs_.input_letters = count_letters(*sequences_, options, rules_, context_);
  }
  if (options.shard.count > 1) shards_.emplace(*sequences_, options, rules_, context_);
  if (!options.report.empty()) report_.emplace(options.report, title_of(motifs_), options.command);
}

std::uint64_t Job::count() {
  needs_.with_scores = options_.select == Select::Best || options_.select == Select::Disjoint;
  search_all({});
  return hits_;
}

std::uint64_t Job::deliver(HitSink& sink) {
  needs_.with_scores = kind_ != Kind::Check;
  search_all({&sink});
  return hits_;
}

std::uint64_t Job::write(Output& output, HitFormat format) {
  io::HitWriter writer{
      .format = format_for(format, options_, std::ranges::all_of(motifs_, is_model_file)),
      .with_structure = options_.with_structure,
      .with_motif = kind_ == Kind::NamedSearch || has_models(),
      .with_evalue = has_models()};
  needs_.with_scores = true;
  needs_.with_text = needs_.with_text || writer.needs_text();
  on_open_ = [&](std::size_t index, OpenSource& source) {
    // The first input settles the format, and the others must suit it.
    const HitFormat suited = format_for(writer.format, source);
    if (index != 0) return;
    needs_.format = writer.format = suited;
    // Later shards have no header, so that all can be joined as they are.
    if (options_.shard.index == 1) output.write(writer.header());
  };
  search_all({.writer = &writer, .output = &output});
  return hits_;
}

void Job::search_all(Destination destination) {
  for (std::size_t index = 0; index < sequences_->sources().size();) {
    if (!waiting_) waiting_ = open(index);
    if (takes_batches(*waiting_)) {
      index = search_batches(index, destination);
      continue;
    }
    const std::unique_ptr<OpenSource> source = std::move(waiting_);
    is_graph(*source) ? search_graph(index, *source, destination)
                      : search_in_order(index, *source, destination);
    ++index;
  }
  if (report_) report_->commit();
}

std::unique_ptr<OpenSource> Job::open(std::size_t index) {
  auto source =
      std::make_unique<OpenSource>(sequences_->sources()[index], options_.input, rules_, context_);
  if (all_terminals_) require_one_alphabet(*source);
  if (report_ && source->is_file()) report_->add_input(source->name());
  if (on_open_) on_open_(index, *source);
  return source;
}

/// One grammar must not change what the letters of another mean.
void Job::require_one_alphabet(const OpenSource& source) const {
  if (source.alphabet() == Alphabet::Dna || options_.input.alphabet != Alphabet::Auto) return;
  for (const Motif& motif : motifs_) {
    if (source.alphabet_for(motif.grammar->written()) == source.alphabet()) continue;
    throw InputError(fmt::format(
        "{}: '{}' would read this in another alphabet than the other grammars; search it apart, or "
        "give --alphabet",
        source.name(), motif.name));
  }
}

bool Job::takes_batches(const OpenSource& source) {
  return !is_graph(source) && !search_for(source.alphabet(), false).target->shape().in_order;
}

std::size_t Job::search_batches(std::size_t first, Destination destination) {
  const Inputs inputs{
      .first = first,
      .end = sequences_->sources().size(),
      .open = [&](std::size_t index) { return open_feed(index); },
      .may_open_early =
          [&](std::size_t index) { return !shards_ && !is_pipe(sequences_->sources()[index]); },
      .only_batch_bytes = room_for_short_string(*sequences_)};
  PipelineTotals totals;
  select_and_write(destination, [&](Destination to) {
    const auto progress = [&](std::size_t index, double done) { progress_of(index)(done); };
    totals = run_pipeline(inputs, records_, to, progress, context_);
    return totals.hits;
  });
  records_ = totals.next_record;
  return totals.next_input;
}

std::unique_ptr<Feed> Job::open_feed(std::size_t index) {
  if (!waiting_) waiting_ = open(index);
  if (!takes_batches(*waiting_)) return nullptr;
  Search& search = search_for(waiting_->alphabet(), false);
  if (!shards_) return std::make_unique<Feed>(std::move(waiting_), *search.shared, search.job);
  auto records = shards_->records(index, *waiting_, *search.target);
  return std::make_unique<Feed>(std::move(waiting_), std::move(records),
                                shards_->record_count(index), *search.shared, search.job);
}

void Job::search_in_order(std::size_t index, OpenSource& source, Destination destination) {
  Target& target = *search_for(source.alphabet(), false).target;
  JobRecords records(shards_ ? shards_->records(index, source, target) : source.records(), needs_);
  select_and_write(destination,
                   [&](Destination to) { return target.search_in_order(records, records_, to); });
  records_ += std::max(records.count(), shards_ ? shards_->record_count(index) : 0);
}

void Job::select_and_write(Destination destination,
                           const std::function<std::uint64_t(Destination)>& search) {
  const bool selects = options_.select != Select::All;
  if (!selects && !options_.on_record && !report_) {
    hits_ += search(destination);
    return;
  }
  SerialDestination serial(destination, options_, report_, hits_);
  const std::unique_ptr<HitSink> selector =
      selects ? make_selector(options_.select, options_.circular || options_.follow_topology,
                              serial, context_)
              : nullptr;
  search({selector ? selector.get() : &serial});
}

void Job::search_graph(std::size_t index, OpenSource& source, Destination destination) {
  validate_for_graph(options_, source);
  Target& target = *search_for(Alphabet::Dna, /*on_walks=*/true).target;
  const assembly::Graph graph = io::read_assembly_graph(
      source.input(), source.format(), {options_.overlap, target.shape().min_length}, context_);
  WalkSearch search{graph, source.input().name(), records_, destination, progress_of(index)};
  records_ += graph.segments().names.size();
  const bool selects = options_.select != Select::All;
  if (!selects && !report_) {
    hits_ += target.search_walks(search);
    return;
  }
  SerialDestination serial(destination, options_, report_, hits_);
  const std::unique_ptr<HitSink> selector =
      selects ? make_walk_selector(options_.select, graph, serial, context_) : nullptr;
  search.destination = {selector ? selector.get() : &serial};
  target.search_walks(search);
  search.destination.sink->finish();
}

bool Job::is_graph(const OpenSource& source) const {
  return kind_ != Kind::Check && io::is_assembly_graph(source.format());
}

bool Job::has_models() const { return std::ranges::any_of(motifs_, is_model_file); }

std::function<void(double)> Job::progress_of(std::size_t index) const {
  return [this, index](double done) {
    context_.progress((static_cast<double>(index) + done) /
                      static_cast<double>(sequences_->sources().size()));
  };
}

Job::Search& Job::search_for(Alphabet alphabet, bool on_walks) {
  Search& search = searches_.try_emplace({alphabet, on_walks}, Search{needs_}).first->second;
  if (!search.target) {
    search.job.alphabet = alphabet;
    search.job.on_walks = on_walks;
    search.target = make_target(motifs_, search.job);
    search.shared = std::make_unique<SharedTarget>(*search.target);
  }
  return search;
}

}  // namespace gramatrix::searching
