#include "plan/choice.hpp"

#include <algorithm>
#include <ctime>
#include <limits>
#include <optional>

#include "gramatrix/error.hpp"
#include "kernels/stripes.hpp"
#include "plan/estimates.hpp"
#include "strings/band/band.hpp"
#include "strings/band/program.hpp"

namespace gramatrix::plan {
namespace {

constexpr double kDoesNotFit = std::numeric_limits<double>::infinity();

// The most that `auto` lets `band` take, so that a bounded search stays small: while it compiles,
// and then on all threads together, though each may have the least.
constexpr std::uint64_t kBandBytes = 128 << 20;
constexpr std::uint64_t kLeastScannerBytes = 40 << 20;

// Limits on the time to compile `band`, as shares of the time of `layered`. Up to the first, it is
// compiled just to be timed; up to the second, only if no forecast is to be had; and past the
// third, it could gain too little to pay for finding out.
constexpr double kCheapCompile = 0.15;
constexpr double kFairCompile = 0.3;
constexpr double kDearCompile = 0.7;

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

struct BandSeconds {
  double compile = kDoesNotFit;
  double run = kDoesNotFit;  ///< For the whole input.
};

class Chooser {
 public:
  Chooser(const grammar::SpanForm& form, const strings::Workload& workload,
          const EngineMaker& make_band, const EngineMaker& make_layered, const Context& context)
      : form_(form),
        workload_(workload),
        make_band_(make_band),
        make_layered_(make_layered),
        context_(context),
        estimates_(form, workload),
        compile_bytes_(context.memory_limit() / 2),
        scanner_bytes_(context.memory_limit() / (context.threads() + 1)) {}

  std::unique_ptr<strings::Engine> choose() && {
    if (!band_is_worth_any_memory()) {
      compile_bytes_ = std::min(compile_bytes_, kBandBytes);
      scanner_bytes_ =
          std::min(scanner_bytes_, std::max(kBandBytes / context_.threads(), kLeastScannerBytes));
    }
    if (band_is_better() || only_band_fits()) return band_ ? std::move(band_) : make_band_();
    return layered_ ? std::move(layered_) : make_layered_();
  }

 private:
  strings::Engine& band() { return *(band_ ? band_ : band_ = make_band_()); }
  strings::Engine& layered() { return *(layered_ ? layered_ : layered_ = make_layered_()); }

  /// Whether `band` wins by far whatever the text, as for very many parts or a very long loop.
  bool band_is_worth_any_memory() {
    const double at_worst = estimates_.band_compile + estimates_.band_worst_run;
    if (4 * at_worst < estimates_.layered_least) return true;
    const bool trial_is_quick = workload_.letters >= kInputPerTrial * 2 * longest();
    return estimates_.band_worst_bytes > kLeastScannerBytes && trial_is_quick &&
           context_.options().backend == "cpu" && band().memory_for(longest()) <= scanner_bytes_ &&
           2 * at_worst < time_layered();
  }

  bool band_is_better() {
    if (band().memory_for(estimates_.longest) > compile_bytes_) return false;
    const double compile = estimates_.band_compile;
    const double at_worst = compile + estimates_.band_worst_run;
    if (at_worst <= estimates_.layered_least && band_surely_fits()) return true;
    if (context_.options().backend != "cpu") return at_worst <= estimates_.layered_usual;
    if (workload_.letters < 4 * std::max<std::uint64_t>(estimates_.longest, kLeastLayeredLetters)) {
      return at_worst <= estimates_.layered_usual && band_fits();
    }
    if (compile > kCheapCompile * estimates_.layered_least) {
      const double share = compile / time_layered();
      if (at_worst <= time_layered()) return band_fits();
      // Where even the shortest hit is long, the trials of a forecast would not be quick.
      const bool can_forecast = shortest() <= longest() / 8;
      if (share > (can_forecast ? kDearCompile : kFairCompile)) return false;
      if (can_forecast && share > kCheapCompile) return forecast_band() <= time_layered();
    }
    const double run = time_band(band(), longest(), 1).run;
    return run < kDoesNotFit && (run <= estimates_.layered_least || run <= time_layered());
  }

  bool band_fits() {
    if (band_surely_fits()) return true;
    const std::vector<strings::Letter> text = sample(longest());
    return try_within(scanner_bytes_, band(), [&](strings::Scanner& scanner) {
      scanner.count({text, 1});
    });
  }

  bool band_surely_fits() const {
    return estimates_.band_worst_bytes <= static_cast<double>(scanner_bytes_);
  }

  bool only_band_fits() {
    const std::uint64_t letters = std::min(workload_.longest_record, 2 * std::uint64_t{longest()});
    return layered().memory_for(letters) > context_.memory_limit() &&
           band().memory_for(letters) <= context_.memory_limit();
  }

  /// Times `band` for hits of an eighth and a quarter of the range of lengths, which is quick, and
  /// carries on the growth between the two.
  double forecast_band() const {
    grammar::SpanForm form = form_;
    const auto time_part = [&](std::uint32_t parts) {
      form.max_length = shortest() + (longest() - shortest()) / parts;
      return time_band(*strings::make_band_engine(form, 1), form.max_length, parts);
    };
    const BandSeconds eighth = time_part(8), quarter = time_part(4);
    if (eighth.run == kDoesNotFit || quarter.run == kDoesNotFit) return kDoesNotFit;
    const double signals = strings::band::signal_bound(form_, longest()) /
                           std::max(strings::band::signal_bound(form_, form.max_length), 1.0);
    const double growth = std::max(quarter.run / eighth.run, 1.0);
    return quarter.compile * signals + quarter.run * std::min(growth * growth, signals);
  }

  /// A trial at one of so many `parts` of the lengths gets that share of the time and memory.
  BandSeconds time_band(const strings::Engine& engine, std::uint32_t limit,
                        std::uint32_t parts) const {
    const std::uint64_t starts =
        std::clamp(workload_.letters / kInputPerTrial / parts, kLeastBandStarts,
                   kernels::kStripes * strings::band::stride_for(limit));
    const std::vector<strings::Letter> text = sample(starts + limit);
    BandSeconds seconds;
    const bool fits = try_within(scanner_bytes_ / parts, engine, [&](strings::Scanner& scanner) {
      seconds.compile = extrapolate([&] { scanner.count({text, 1}); }, 1);
      const auto run = [&] {
        if (estimates_.joins_records) return scanner.find({text, starts}, [](auto) {});
        scanner.count({text, starts});
      };
      seconds.run =
          extrapolate(run, band_work(workload_.letters, limit) / band_work(starts, limit));
    });
    return fits ? seconds : BandSeconds{};
  }

  double time_layered() {
    if (layered_seconds_) return *layered_seconds_;
    const std::uint64_t record = std::max<std::uint64_t>(workload_.longest_record, 1);
    const std::vector<strings::Letter> text =
        sample(std::min(record, std::max(2 * std::uint64_t{longest()}, kLeastLayeredLetters)));
    const double scale = layered_work(workload_.letters, record, longest()) /
                         layered_work(text.size(), text.size(), longest());
    layered_seconds_ = kDoesNotFit;
    try_within(context_.memory_limit(), layered(), [&](strings::Scanner& scanner) {
      layered_seconds_ = extrapolate([&] { scanner.count({text, text.size()}); }, scale);
    });
    return *layered_seconds_;
  }

  /// Runs a trial on the calling thread alone. False if its scanner holds more than `bytes`.
  bool try_within(std::uint64_t bytes, const strings::Engine& engine,
                  const std::function<void(strings::Scanner&)>& trial) const {
    const Context context({.threads = 1,
                           .max_memory = std::max({bytes, compile_bytes_, std::uint64_t{1}}),
                           .cancel = context_.options().cancel});
    try {
      const std::unique_ptr<strings::Scanner> scanner = engine.scanner(context);
      trial(*scanner);
      return context.memory_limit() - context.memory_left() <= bytes;
    } catch (const LimitError&) {
      return false;
    }
  }

  std::vector<strings::Letter> sample(std::size_t size) const {
    return workload_.trial_text(size, form_.usual_letters);
  }

  std::uint32_t longest() const { return estimates_.longest; }

  std::uint32_t shortest() const {
    std::uint32_t least = longest();
    for (const std::uint32_t root : form_.roots)
      least = std::min(least, form_.nodes[root].min_length);
    return least;
  }

  const grammar::SpanForm& form_;
  const strings::Workload& workload_;
  const EngineMaker& make_band_;
  const EngineMaker& make_layered_;
  const Context& context_;
  Estimates estimates_;
  std::uint64_t compile_bytes_;
  std::uint64_t scanner_bytes_;
  std::unique_ptr<strings::Engine> band_;
  std::unique_ptr<strings::Engine> layered_;
  std::optional<double> layered_seconds_;
};

}  // namespace

std::unique_ptr<strings::Engine> choose_engine(const grammar::SpanForm& form,
                                               const strings::Workload& workload,
                                               const EngineMaker& band, const EngineMaker& layered,
                                               const Context& context) {
  return Chooser(form, workload, band, layered, context).choose();
}

}  // namespace gramatrix::plan
