#include "gramatrix/search.hpp"

#include <utility>

#include "api/rules_of.hpp"
#include "grammar/analysis.hpp"
#include "search/job.hpp"

namespace gramatrix {
namespace {

class CallbackSink final : public searching::HitSink {
 public:
  explicit CallbackSink(const HitCallback& on_hits) : on_hits_(on_hits) {}
  void take(std::span<const Hit> hits) override { on_hits_(hits); }

 private:
  const HitCallback& on_hits_;
};

/// Takes hits that are whole records. The empty record has none, so the grammar answers for it.
class VerdictSink final : public searching::HitSink {
 public:
  VerdictSink(const grammar::Rules& rules, const VerdictCallback& on_verdict)
      : on_verdict_(on_verdict), accepts_empty_(grammar::nullable(rules)[rules.start_body()]) {}

  void take(std::span<const Hit> /*hits*/) override { has_hit_ = true; }

  void end_record(const SearchedRecord& record) override {
    const bool accepted = std::exchange(has_hit_, false) || (record.length == 0 && accepts_empty_);
    all_accepted_ = all_accepted_ && accepted;
    if (on_verdict_) on_verdict_(record.name, accepted);
  }

  bool all_accepted() const { return all_accepted_; }

 private:
  const VerdictCallback& on_verdict_;
  bool accepts_empty_;
  bool has_hit_ = false;
  bool all_accepted_ = true;
};

}  // namespace

std::uint64_t search(const Grammar& grammar, const Sequences& sequences, const HitCallback& on_hits,
                     const SearchOptions& options) {
  CallbackSink sink(on_hits);
  return searching::Job(rules_of(grammar), sequences, options).deliver(sink);
}

std::uint64_t count_hits(const Grammar& grammar, const Sequences& sequences,
                         const SearchOptions& options) {
  return searching::Job(rules_of(grammar), sequences, options).count();
}

std::uint64_t write_hits(const Grammar& grammar, const Sequences& sequences,
                         const std::string& path, HitFormat format, const SearchOptions& options) {
  Output output(path);
  const std::uint64_t hits =
      searching::Job(rules_of(grammar), sequences, options).write(output, format);
  output.commit();
  return hits;
}

bool check(const Grammar& grammar, const Sequences& sequences, const VerdictCallback& on_verdict,
           const CheckOptions& options) {
  const SearchOptions whole{
      .input = options.input, .strands = Strands::Forward, .run = options.run};
  VerdictSink sink(rules_of(grammar), on_verdict);
  searching::Job(rules_of(grammar), sequences, whole, /*whole_records=*/true).deliver(sink);
  return sink.all_accepted();
}

}  // namespace gramatrix
