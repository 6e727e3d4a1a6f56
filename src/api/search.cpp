#include "gramatrix/search.hpp"

#include <utility>

#include "api/rules_of.hpp"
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
  VerdictSink(bool accepts_empty, const VerdictCallback& on_verdict)
      : on_verdict_(on_verdict), accepts_empty_(accepts_empty) {}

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

using searching::Job;

searching::Motif motif_of(const Grammar& grammar) {
  const plan::CompiledGrammar& compiled = compiled_of(grammar);
  return {&compiled, compiled.written().rules[compiled.written().start].name};
}

Job job_for(const Grammar& grammar, const Sequences& sequences, const SearchOptions& options) {
  return {Job::Kind::Search, {motif_of(grammar)}, sequences, options};
}

Job job_for(std::span<const NamedGrammar> grammars, const Sequences& sequences,
            const SearchOptions& options) {
  std::vector<searching::Motif> motifs;
  for (const auto& [name, grammar] : grammars) motifs.push_back({&compiled_of(grammar), name});
  return {Job::Kind::NamedSearch, std::move(motifs), sequences, options};
}

std::uint64_t deliver_to(const HitCallback& on_hits, Job&& job) {
  CallbackSink sink(on_hits);
  return job.deliver(sink);
}

template <typename Grammars>
std::uint64_t write_all(const Grammars& grammars, const Sequences& sequences,
                        const std::string& path, HitFormat format, const SearchOptions& options) {
  Output output(path);
  const std::uint64_t hits = job_for(grammars, sequences, options).write(output, format);
  output.commit();
  return hits;
}

}  // namespace

std::uint64_t search(const Grammar& grammar, const Sequences& sequences, const HitCallback& on_hits,
                     const SearchOptions& options) {
  return deliver_to(on_hits, job_for(grammar, sequences, options));
}

std::uint64_t count_hits(const Grammar& grammar, const Sequences& sequences,
                         const SearchOptions& options) {
  return job_for(grammar, sequences, options).count();
}

std::uint64_t write_hits(const Grammar& grammar, const Sequences& sequences,
                         const std::string& path, HitFormat format, const SearchOptions& options) {
  return write_all(grammar, sequences, path, format, options);
}

std::uint64_t search(std::span<const NamedGrammar> grammars, const Sequences& sequences,
                     const HitCallback& on_hits, const SearchOptions& options) {
  return deliver_to(on_hits, job_for(grammars, sequences, options));
}

std::uint64_t count_hits(std::span<const NamedGrammar> grammars, const Sequences& sequences,
                         const SearchOptions& options) {
  return job_for(grammars, sequences, options).count();
}

std::uint64_t write_hits(std::span<const NamedGrammar> grammars, const Sequences& sequences,
                         const std::string& path, HitFormat format, const SearchOptions& options) {
  return write_all(grammars, sequences, path, format, options);
}

bool check(const Grammar& grammar, const Sequences& sequences, const VerdictCallback& on_verdict,
           const CheckOptions& options) {
  const SearchOptions whole{
      .input = options.input, .strands = Strands::Forward, .run = options.run};
  VerdictSink sink(compiled_of(grammar).accepts_empty_word(), on_verdict);
  Job(Job::Kind::Check, {motif_of(grammar)}, sequences, whole).deliver(sink);
  return sink.all_accepted();
}

}  // namespace gramatrix
