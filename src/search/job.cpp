#include "search/job.hpp"

#include <fmt/core.h>

#include "gramatrix/error.hpp"
#include "io/sequences/format.hpp"
#include "search/annotator.hpp"
#include "search/graph_search.hpp"
#include "search/selection.hpp"

namespace gramatrix::searching {
namespace {

/// The end of the line for results that come one thread at a time.
class SerialDestination final : public HitSink {
 public:
  SerialDestination(Destination destination, const SearchOptions& options,
                    std::optional<io::HtmlReport>& report, std::uint64_t& count)
      : destination_(destination), options_(options), report_(report), count_(count) {}

  void take(std::span<const Hit> hits) override {
    count_ += hits.size();
    if (destination_.sink != nullptr) destination_.sink->take(hits);
    write(hits);
  }

  void end_record(const SearchedRecord& record) override {
    if (destination_.sink != nullptr) destination_.sink->end_record(record);
    if (options_.on_record) options_.on_record(record);
    write(record);
  }

 private:
  template <typename Results>
  void write(const Results& results) {
    if (report_) report_->add(results);
    if (destination_.writer == nullptr) return;
    text_.clear();
    destination_.writer->append(results, text_);
    destination_.output->write(text_);
  }

  Destination destination_;
  const SearchOptions& options_;
  std::optional<io::HtmlReport>& report_;
  std::uint64_t& count_;
  std::string text_;
};

void validate(const SearchOptions& options) {
  if (options.max_length != 0 && options.min_length > options.max_length) {
    throw InputError(fmt::format("--min-len {} is more than --max-len {}", options.min_length,
                                 options.max_length));
  }
  if (options.shard.index == 0 || options.shard.index > options.shard.count) {
    throw InputError(fmt::format("there is no shard {0}/{1}: they run from 1/{1} to {1}/{1}",
                                 options.shard.index, options.shard.count));
  }
}

HitFormat format_for(OpenSource& source, HitFormat asked) {
  const bool is_graph = io::is_assembly_graph(source.format());
  if (asked == HitFormat::Auto) return is_graph ? HitFormat::Gaf : HitFormat::Bed;
  if (is_graph && (asked == HitFormat::Bed || asked == HitFormat::Gff3)) {
    throw InputError(
        fmt::format("{}: hits in an assembly graph are walks, which BED and GFF3 cannot hold; "
                    "use --format gaf, fasta, tsv or jsonl",
                    source.input().name()));
  }
  if (!is_graph && asked == HitFormat::Gaf) {
    throw InputError(
        "GAF holds walks, so every input must be an assembly graph; use --format tsv for both "
        "kinds");
  }
  return asked;
}

HitFormat format_with_structure(HitFormat asked) {
  if (asked == HitFormat::Bed || asked == HitFormat::Gaf) {
    throw InputError("--structure needs --format tsv, jsonl, gff3 or fasta");
  }
  return asked == HitFormat::Auto ? HitFormat::Tsv : asked;
}

}  // namespace

Job::Job(const grammar::Rules& rules, const Sequences& sequences, const SearchOptions& options,
         bool whole_records)
    : rules_(rules),
      sequences_(sequences),
      options_(options),
      whole_records_(whole_records),
      context_(options.run),
      hit_options_{.with_text = options.with_text, .skip_masked = options.skip_masked} {
  validate(options);
  if (options.shard.count > 1) shards_.emplace(sequences, options, rules, context_);
  if (!options.report.empty()) report_.emplace(options.report, rules.rules[rules.start].name);
}

void Job::annotate_hits(bool needs_score) {
  const bool with_structure = options_.with_structure || report_;
  if (!with_structure && !(needs_score && rules_.uses(grammar::Op::Cost))) return;
  hit_options_.make_refiner = [this, with_structure](const Target& target) {
    return make_annotator(rules_, target, with_structure, context_);
  };
}

std::uint64_t Job::count() {
  annotate_hits(options_.select == Select::Best);
  for_each_source([&](std::size_t index, OpenSource& source) { search_source(index, source, {}); });
  return hits_;
}

std::uint64_t Job::deliver(HitSink& sink) {
  annotate_hits(!whole_records_);
  for_each_source(
      [&](std::size_t index, OpenSource& source) { search_source(index, source, {&sink}); });
  return hits_;
}

std::uint64_t Job::write(Output& output, HitFormat format) {
  if (options_.with_structure) format = format_with_structure(format);
  io::HitWriter writer{format, rules_.rules[rules_.start].name, options_.circular,
                       options_.with_structure};
  annotate_hits(true);
  hit_options_.with_text = writer.needs_text();
  for_each_source([&](std::size_t index, OpenSource& source) {
    writer.format = format_for(source, writer.format);
    if (index == 0) output.write(writer.header());
    search_source(index, source, {.writer = &writer, .output = &output});
  });
  return hits_;
}

void Job::for_each_source(const std::function<void(std::size_t, OpenSource&)>& search) {
  for (std::size_t index = 0; index < sequences_.sources().size(); ++index) {
    OpenSource source(sequences_.sources()[index], options_.input, rules_, context_);
    search(index, source);
  }
  if (report_) report_->commit();
}

void Job::search_source(std::size_t index, OpenSource& source, Destination destination) {
  // The search of a graph selects its own hits.
  const bool selects = options_.select != Select::All && !is_graph(source);
  if (!selects && !options_.on_record && !report_) {
    hits_ += search_records(index, source, destination);
    return;
  }
  SerialDestination serial(destination, options_, report_, hits_);
  std::unique_ptr<HitSink> selector;
  if (selects) selector = make_selector(options_.select, options_.circular, serial, context_);
  search_records(index, source, {selector ? selector.get() : &serial});
}

std::uint64_t Job::search_records(std::size_t index, OpenSource& source, Destination destination) {
  if (is_graph(source)) {
    return search_graph(source,
                        {rules_, options_, hit_options_, destination, progress_of(index), context_},
                        records_);
  }
  Target& target = target_for(source.alphabet());
  const std::unique_ptr<io::RecordReader> reader =
      shards_ ? shards_->records(index, source, target) : source.records();
  Chunker chunker(*reader, target, options_.circular, records_);
  const std::uint64_t hits =
      run_pipeline(chunker, target, hit_options_, destination, progress_of(index), context_);
  records_ = std::max(chunker.next_number(), shards_ ? records_ + shards_->record_count(index) : 0);
  return hits;
}

bool Job::is_graph(const OpenSource& source) const {
  return !whole_records_ && io::is_assembly_graph(source.format());
}

std::function<void(double)> Job::progress_of(std::size_t index) const {
  return [this, index](double done) {
    context_.progress((static_cast<double>(index) + done) /
                      static_cast<double>(sequences_.sources().size()));
  };
}

Target& Job::target_for(Alphabet alphabet) {
  return targets_.try_emplace(alphabet, rules_, alphabet, options_, whole_records_, context_)
      .first->second;
}

}  // namespace gramatrix::searching
