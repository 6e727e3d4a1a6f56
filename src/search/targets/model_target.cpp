#include "search/targets/model_target.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <tuple>

#include "assembly/models/model_search.hpp"
#include "assembly/query.hpp"
#include "gramatrix/error.hpp"
#include "grammar/iupac.hpp"
#include "models/searcher.hpp"
#include "search/shards.hpp"

namespace gramatrix::searching {
namespace {

/// The threshold of a model that has none of its own.
constexpr double kSignificantEvalue = 0.01;

/// The size behind E-values.
double database_letters(const TargetJob& job) {
  if (job.options.database_megabases) return *job.options.database_megabases * 1e6;
  const bool one_strand =
      job.options.strands == Strands::Forward || job.options.strands == Strands::Reverse;
  return std::max(static_cast<double>(job.input_letters), 1.0) * (one_strand ? 1 : 2);
}

double significant_bits(const grammar::CovarianceModel& model, double letters) {
  return model.gathering ? *model.gathering
                         : model.calibration.bits_for(kSignificantEvalue, letters);
}

std::vector<models::Query> queries_for(const grammar::CovarianceModels& all, const TargetJob& job) {
  const SearchOptions& options = job.options;
  const double letters = database_letters(job);
  std::vector<models::Query> queries;
  queries.reserve(all.models.size());
  for (const grammar::CovarianceModel& model : all.models) {
    job.context.poll();
    const double own = options.max_evalue ? model.calibration.bits_for(*options.max_evalue, letters)
                                          : significant_bits(model, letters);
    queries.emplace_back(model, options.min_bits.value_or(own), letters);
  }
  return queries;
}

/// A hit on its way out, with what its views point to.
struct PendingHit {
  Hit hit;
  std::uint32_t model = 0;
  float bias = 0;
  models::Cut cut = models::Cut::None;
  std::string text;
  std::string walk;
  std::size_t piece = 0;
};

/// The models of a search, and how their hits are reported.
class ModelPlan final : public Plan {
 public:
  ModelPlan(const grammar::CovarianceModels& all, const TargetJob& target_job)
      : job(target_job),
        strands(strands_to_search({}, job)),
        searcher(queries_for(all, job), job.options.exhaustive, job.context) {}

  std::unique_ptr<BatchScanner> scanner() const override;

  /// Drops the hits that the options rule out, and fills in the others from their models and texts.
  void finish(std::vector<PendingHit>& pending) const {
    std::erase_if(pending, [&](const PendingHit& one) { return !allows(one.text); });
    searcher.for_each(pending.size(),
                      [&](std::size_t i, models::Worker& worker) { describe(pending[i], worker); });
  }

  const TargetJob& job;
  const std::vector<Strand> strands;
  const models::Searcher searcher;

 private:
  bool allows(std::string_view text) const {
    const SearchOptions& options = job.options;
    return text.size() >= options.min_length &&
           (options.max_length == 0 || text.size() <= options.max_length) &&
           !(options.skip_masked && std::ranges::any_of(text, assembly::is_masked));
  }

  void describe(PendingHit& pending, models::Worker& worker) const {
    const models::LocalModel& local = searcher.queries()[pending.model].model;
    const grammar::CovarianceModel& model = local.written();
    std::vector<models::Letter> letters;
    models::append_letters(pending.text, letters);
    models::Alignment alignment = worker.align(local, {letters, pending.cut});

    Hit& hit = pending.hit;
    hit.motif = model.name;
    hit.evalue = model.calibration.evalue(hit.real_score, database_letters(job));
    if (job.with_text) hit.text = pending.text;
    if (job.on_walks) hit.record = pending.walk;
    hit.annotation = std::make_shared<const Annotation>(Annotation{
        .structure = job.with_structure ? std::move(alignment.structure) : std::string(),
        .model = ModelMatch{
            .accession = model.accession,
            .from = alignment.first_column,
            .to = alignment.last_column,
            .truncated_5 = cuts_start(pending.cut),
            .truncated_3 = cuts_end(pending.cut),
            .significant = hit.real_score >= significant_bits(model, database_letters(job)),
            .bias = pending.bias,
            .gc = models::gc_share(letters)}});
  }
};

/// Searches each piece with its flanks, so that overlaps are resolved as in the whole record, and
/// keeps the hits that the piece owns.
class ModelScanner final : public BatchScanner {
 public:
  explicit ModelScanner(const ModelPlan& plan) : plan_(plan) {}

  void scan(const Batch& batch, HitSink& sink) override {
    const Reservation memory(plan_.job.context, "the text to search", 2 * batch.text_size());
    std::vector<models::ModelHit> found = plan_.searcher.search(encode(batch));
    std::vector<PendingHit> pending;
    for (const models::ModelHit& hit : found) add_if_owned(batch, hit, pending);
    std::ranges::sort(pending, {}, [](const PendingHit& one) {
      return std::tuple(one.piece, one.hit.start, one.hit.end, one.hit.strand, one.model);
    });
    drop_overlaps_at_origins(batch, pending);
    plan_.finish(pending);
    auto next = pending.begin();
    for (std::size_t piece = 0; piece < batch.pieces.size(); ++piece) {
      for (; next != pending.end() && next->piece == piece; ++next) sink.take({&next->hit, 1});
      end_piece(batch, piece, sink);
    }
  }

 private:
  /// A text for each piece and strand.
  std::vector<models::Text> encode(const Batch& batch) {
    letters_.clear();
    letters_.reserve(plan_.strands.size() * batch.text_size());
    std::vector<models::Text> texts;
    for (std::size_t p = 0; p < batch.pieces.size(); ++p) {
      const Piece& piece = batch.pieces[p];
      const std::string_view text = piece.starts == 0 ? "" : batch.text_of(p);
      const bool opens = !piece.circular && piece.position == 0;
      const bool closes = !piece.circular && piece.record_length != 0;
      for (const Strand strand : plan_.strands) {
        const bool forward = strand == Strand::Forward;
        (forward ? models::append_letters : models::append_reverse_complement)(text, letters_);
        texts.push_back({std::span(letters_).last(text.size()),
                         forward ? models::cut_of(opens, closes) : models::cut_of(closes, opens)});
      }
    }
    return texts;
  }

  void add_if_owned(const Batch& batch, const models::ModelHit& found,
                    std::vector<PendingHit>& pending) const {
    const std::size_t p = found.text / plan_.strands.size();
    const Strand strand = plan_.strands[found.text % plan_.strands.size()];
    const Piece& piece = batch.pieces[p];
    const std::string_view text = batch.text_of(p);
    const std::size_t length = found.end - found.start;
    const std::size_t start = strand == Strand::Forward ? found.start : text.size() - found.end;
    if (start < piece.lead || start >= piece.lead + piece.starts) return;
    if (piece.record_length != 0 && length > piece.record_length) return;
    PendingHit& one =
        pending.emplace_back(PendingHit{.hit = {.record = batch.name_of(p),
                                                .record_number = piece.record_number,
                                                .start = piece.position + start,
                                                .end = piece.position + start + length,
                                                .strand = strand},
                                        .model = found.model,
                                        .bias = found.bias,
                                        .cut = found.cut,
                                        .piece = p});
    set_score(one.hit, found.bits, true);
    if (strand == Strand::Forward) {
      one.text = text.substr(start, length);
    } else {
      grammar::append_reverse_complement(one.text, text.substr(start, length));
    }
  }

  /// The rest of a hit that crosses the origin of a circular record may be a weaker hit by itself.
  static void drop_overlaps_at_origins(const Batch& batch, std::vector<PendingHit>& pending) {
    std::vector<PendingHit> crossing;
    std::ranges::copy_if(pending, std::back_inserter(crossing), [&](const PendingHit& one) {
      const std::uint64_t length = batch.pieces[one.piece].record_length;
      return length != 0 && one.hit.end > length;
    });
    std::erase_if(pending, [&](const PendingHit& one) {
      return std::ranges::any_of(crossing, [&](const PendingHit& other) {
        return other.piece == one.piece && other.model == one.model &&
               other.hit.strand == one.hit.strand &&
               one.hit.start + batch.pieces[one.piece].record_length < other.hit.end;
      });
    });
  }

  const ModelPlan& plan_;
  std::vector<models::Letter> letters_;
};

std::unique_ptr<BatchScanner> ModelPlan::scanner() const {
  return std::make_unique<ModelScanner>(*this);
}

class ModelTarget final : public Target {
 public:
  ModelTarget(const grammar::CovarianceModels& all, const TargetJob& job)
      : plan_(std::make_shared<ModelPlan>(all, job)) {
    shape_.max_length = shape_.flank = plan_->searcher.longest_hit();
    // Long enough that a model's seeds fill the filters' vectors.
    shape_.batch_bytes = 1 << 19;
  }

  std::shared_ptr<const Plan> plan_for(const Outlook& /*outlook*/) override { return plan_; }

  std::uint64_t search_walks(const WalkSearch& search) override {
    const TargetJob& job = plan_->job;
    std::vector<std::uint64_t> node_starts = {0};
    for (assembly::Node node = 0; node < search.graph.node_count(); ++node) {
      node_starts.push_back(node_starts.back() + search.graph.length(node));
    }
    std::vector<PendingHit> pending;
    for (const assembly::RouteHit& found : assembly::search_models(
             search.graph, plan_->searcher, job.options.max_walks, search.progress, job.context)) {
      if (is_wanted(found.route, node_starts)) pending.push_back(along_walk(search, found));
    }
    plan_->finish(pending);
    std::size_t marked = 0;
    for (const PendingHit& one : pending) {
      search.destination.take({&one.hit, 1});
      marked += one.hit.more_walks ? 1 : 0;
    }
    if (marked != 0) {
      job.context.warn(fmt::format(
          "{}: some loci have more walks than --max-walks {}; for each, the best walk and others "
          "that cover its variants ({} in all) are marked mw:i:1 in GAF, and more_walks in FASTA "
          "and JSON Lines. A walk may mix the copies of a gene, or several organisms",
          search.name, job.options.max_walks, marked));
    }
    return pending.size();
  }

 private:
  /// Whether the route starts in the job's shard and on its strands. Shards divide the nodes laid
  /// end to end.
  bool is_wanted(const assembly::Route& route, std::span<const std::uint64_t> node_starts) const {
    const SearchOptions& options = plan_->job.options;
    const assembly::Route::Visit& first = route.visits[0];
    const bool reversed = assembly::is_reversed(first.node);
    if (options.strands == (reversed ? Strands::Forward : Strands::Reverse)) return false;
    const auto [from, to] = shard_range(options.shard, node_starts.back());
    const std::uint64_t place = node_starts[first.node] + (route.from - first.begin);
    return from <= place && place < to;
  }

  static PendingHit along_walk(const WalkSearch& search, const assembly::RouteHit& found) {
    const assembly::Route& route = found.route;
    const assembly::Route::Visit& first = route.visits[0];
    PendingHit one{
        .hit = {.record_number = search.first_record + assembly::segment_of(first.node),
                .start = static_cast<std::uint64_t>(route.from - first.begin),
                .end = static_cast<std::uint64_t>(route.to - first.begin),
                .more_walks = found.more_walks,
                .walk_length = static_cast<std::uint64_t>(route.visits.back().end - first.begin)},
        .model = found.model,
        .bias = found.bias,
        .cut = found.cut,
        .text = route.spell(search.graph)};
    set_score(one.hit, found.bits, true);
    for (const assembly::Node node : route.nodes()) {
      one.walk += assembly::is_reversed(node) ? '<' : '>';
      one.walk += search.graph.segments().names[assembly::segment_of(node)];
    }
    return one;
  }

  std::shared_ptr<const ModelPlan> plan_;
};

}  // namespace

std::unique_ptr<Target> make_model_target(const grammar::CovarianceModels& models,
                                          const TargetJob& job) {
  if (job.whole_records) throw InputError("only `search` runs covariance models");
  if (job.alphabet != Alphabet::Dna) throw InputError("covariance models search only DNA and RNA");
  return std::make_unique<ModelTarget>(models, job);
}

}  // namespace gramatrix::searching
