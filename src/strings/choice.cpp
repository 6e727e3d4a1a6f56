#include "strings/choice.hpp"

#include <algorithm>
#include <ctime>
#include <limits>
#include <optional>
#include <random>

#include "gramatrix/error.hpp"
#include "kernels/stripes.hpp"
#include "strings/band/program.hpp"
#include "strings/costs.hpp"

namespace gramatrix::strings {
namespace {

constexpr double kDoesNotFit = std::numeric_limits<double>::infinity();

/// The most that `auto` lets `band` take, so that a bounded search stays small.
constexpr std::uint64_t kBandBytes = 96 << 20;

/// Only a compiled `band` program can be timed. Compiling it is worth at most this share of the
/// time of `layered`, which keeps the loss about equal whichever guess proves wrong.
constexpr double kWorthCompiling = 0.6;

/// A trial takes about one part in this many of the input.
constexpr std::uint64_t kInputPerTrial = 32;

constexpr std::uint64_t kLeastBandStarts = kernels::kStripes * kernels::kStripeChunk;
constexpr std::uint64_t kLeastLayeredLetters = 1023;

double thread_seconds() {
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) + static_cast<double>(now.tv_nsec) * 1e-9;
}

/// The time of a job that is `scale` times `run`. A first run pays for cold caches and fresh pages,
/// so it is repeated if that costs little.
double extrapolate(const std::function<void()>& run, double scale) {
  double least = kDoesNotFit;
  for (int runs = scale >= kInputPerTrial ? 2 : 1; runs > 0; --runs) {
    const double start = thread_seconds();
    run();
    least = std::min(least, thread_seconds() - start);
  }
  return least * scale;
}

class Chooser {
 public:
  Chooser(const grammar::SpanForm& form, const Workload& workload, const EngineMaker& make_band,
          const EngineMaker& make_layered, const Context& context)
      : form_(form),
        workload_(workload),
        make_band_(make_band),
        make_layered_(make_layered),
        context_(context),
        estimates_(form, workload),
        band_bytes_(std::min(kBandBytes, context.memory_limit() / (context.threads() + 1))) {}

  std::unique_ptr<Engine> choose() && {
    if (band_is_better() || only_band_fits()) return band_ ? std::move(band_) : make_band_();
    return layered_ ? std::move(layered_) : make_layered_();
  }

 private:
  Engine& band() { return *(band_ ? band_ : band_ = make_band_()); }
  Engine& layered() { return *(layered_ ? layered_ : layered_ = make_layered_()); }

  bool band_is_better() {
    if (band().memory_for(estimates_.longest) > band_bytes_) return false;
    const double compile = estimates_.band_compile;
    const double at_worst = compile + estimates_.band_worst_run;
    const bool surely_fits = estimates_.band_worst_bytes <= static_cast<double>(band_bytes_);
    if (at_worst <= estimates_.layered_least && surely_fits) return true;
    if (context_.options().backend != "cpu") return at_worst <= estimates_.layered_usual;
    if (workload_.letters < 4 * std::max<std::uint64_t>(estimates_.longest, kLeastLayeredLetters)) {
      return at_worst <= estimates_.layered_usual && (surely_fits || time_band() < kDoesNotFit);
    }
    if (compile > kWorthCompiling * estimates_.layered_least &&
        compile > kWorthCompiling * time_layered() && at_worst > time_layered()) {
      return false;
    }
    // From here on, the time to compile is spent either way.
    const double run = time_band();
    return run < kDoesNotFit && (run <= estimates_.layered_least || run <= time_layered());
  }

  bool only_band_fits() {
    const std::uint64_t letters = std::min(workload_.longest_record, 2 * std::uint64_t{longest()});
    return layered().memory_for(letters) > context_.memory_limit() &&
           band().memory_for(letters) <= context_.memory_limit();
  }

  double time_band() {
    const std::uint64_t starts = std::clamp(workload_.letters / kInputPerTrial, kLeastBandStarts,
                                            kernels::kStripes * band::stride_for(longest()));
    const std::vector<Letter> text = sample(starts + longest());
    return timed_within(band_bytes_, band(), [&](Scanner& scanner) {
      scanner.count({text, 1});
      const auto run = [&] {
        if (estimates_.joins_records) return scanner.find({text, starts}, [](auto) {});
        scanner.count({text, starts});
      };
      return extrapolate(run,
                         band_work(workload_.letters, longest()) / band_work(starts, longest()));
    });
  }

  double time_layered() {
    if (layered_seconds_) return *layered_seconds_;
    const std::uint64_t record = std::max<std::uint64_t>(workload_.longest_record, 1);
    const std::vector<Letter> text =
        sample(std::min(record, std::max(2 * std::uint64_t{longest()}, kLeastLayeredLetters)));
    const double scale = layered_work(workload_.letters, record, longest()) /
                         layered_work(text.size(), text.size(), longest());
    return layered_seconds_.emplace(
        timed_within(context_.memory_limit(), layered(), [&](Scanner& scanner) {
          return extrapolate([&] { scanner.count({text, text.size()}); }, scale);
        }));
  }

  /// Runs a trial on the calling thread alone, with a memory budget of its own.
  double timed_within(std::uint64_t bytes, const Engine& engine,
                      const std::function<double(Scanner&)>& trial) const {
    const Context context({.threads = 1,
                           .max_memory = std::max<std::uint64_t>(bytes, 1),
                           .cancel = context_.options().cancel});
    try {
      return trial(*engine.scanner(context));
    } catch (const LimitError&) {
      return kDoesNotFit;
    }
  }

  /// The workload's sample, repeated. Runs of N say nothing about the rest of a genome, so unusual
  /// letters are dropped, and random ones stand in if little is left.
  std::vector<Letter> sample(std::size_t size) const {
    std::vector<Letter> text = workload_.sample;
    std::erase_if(text, [&](Letter letter) { return letter >= form_.usual_letters; });
    const std::size_t period = text.size() > workload_.sample.size() / 8 ? text.size() : 0;
    text.resize(size);
    std::minstd_rand random;
    for (std::size_t at = period; at < size; ++at) {
      text[at] = period != 0 ? text[at - period] : (random() >> 8) % form_.usual_letters;
    }
    return text;
  }

  std::uint32_t longest() const { return estimates_.longest; }

  const grammar::SpanForm& form_;
  const Workload& workload_;
  const EngineMaker& make_band_;
  const EngineMaker& make_layered_;
  const Context& context_;
  Estimates estimates_;
  std::uint64_t band_bytes_;
  std::unique_ptr<Engine> band_;
  std::unique_ptr<Engine> layered_;
  std::optional<double> layered_seconds_;
};

}  // namespace

std::unique_ptr<Engine> choose_engine(const grammar::SpanForm& form, const Workload& workload,
                                      const EngineMaker& band, const EngineMaker& layered,
                                      const Context& context) {
  return Chooser(form, workload, band, layered, context).choose();
}

}  // namespace gramatrix::strings
