#include "strings/planner.hpp"

#include <fmt/core.h>

#include <array>
#include <optional>
#include <random>

#include "forests/engines.hpp"
#include "gramatrix/error.hpp"
#include "grammar/span_form.hpp"
#include "strings/band/band.hpp"
#include "strings/choice.hpp"
#include "strings/cyk.hpp"
#include "strings/gap_join.hpp"
#include "strings/matrix/cpu_tables.hpp"
#include "strings/matrix/device_tables.hpp"
#include "strings/matrix/matrix_engine.hpp"

namespace gramatrix::strings {
namespace {

/// What an engine is made from.
class Order {
 public:
  Order(const Query& query, const Context& context) : query_(query), context_(context) {}

  const Query& query() const { return query_; }
  const Context& context() const { return context_; }

  /// Null for the processor.
  kernels::device::Device* device() const {
    const std::string& backend = context_.options().backend;
    return backend == "cpu" ? nullptr : &kernels::device::open_device(backend);
  }

  /// Made on first use, since not every engine runs it.
  const grammar::SpanForm& form() {
    if (!form_) form_ = grammar::to_span_form(query_.grammars, query_.max_length);
    return *form_;
  }

 private:
  const Query& query_;
  const Context& context_;
  std::optional<grammar::SpanForm> form_;
};

std::unique_ptr<Engine> order_band(Order& order) {
  return make_band_engine(order.form(), order.query().min_length, order.device());
}

template <matrix::Schedule kSchedule>
std::unique_ptr<Engine> order_matrix(Order& order) {
  const grammar::SpanForm& form = order.form();
  kernels::device::Device* device = order.device();
  return matrix::make_engine(
      form, order.query().min_length, kSchedule,
      device == nullptr ? matrix::cpu_backend(form) : matrix::device_backend(form, *device));
}

std::unique_ptr<Engine> order_cyk(Order& order) {
  return make_cyk_engine(order.form(), order.query().min_length);
}

template <auto kMake>
std::unique_ptr<Engine> order_parser(Order& order) {
  return kMake(order.query(), order.context());
}

struct StringAlgorithm {
  std::string_view name;
  std::unique_ptr<Engine> (*make)(Order& order);
  bool runs_on_devices = false;
};

constexpr std::array kStringAlgorithms = {
    StringAlgorithm{"band", order_band, true},
    StringAlgorithm{"layered", order_matrix<matrix::Schedule::Layered>, true},
    StringAlgorithm{"valiant", order_matrix<matrix::Schedule::Valiant>, true},
    StringAlgorithm{"cyk", order_cyk},
    StringAlgorithm{"gll", order_parser<forests::make_gll_engine>},
    StringAlgorithm{"glr", order_parser<forests::make_glr_engine>},
};

std::unique_ptr<Engine> plan_auto(const Query& query, const Workload& workload,
                                  const Context& context) {
  const auto choose = [&](const Query& part) {
    Order order(part, context);
    return choose_engine(
        order.form(), workload, [&] { return order_band(order); },
        [&] { return order_matrix<matrix::Schedule::Layered>(order); }, context);
  };
  if (!workload.whole_tables) {
    if (auto joined = make_gap_join(query, workload, choose, context)) return joined;
  }
  return choose(query);
}

}  // namespace

std::vector<Letter> Workload::trial_text(std::size_t size, std::uint32_t usual_letters) const {
  std::vector<Letter> text = sample;
  std::erase_if(text, [&](Letter letter) { return letter >= usual_letters; });
  const std::size_t period = text.size() > sample.size() / 8 ? text.size() : 0;
  text.resize(size);
  std::minstd_rand random;
  for (std::size_t at = period; at < size; ++at) {
    text[at] = period != 0 ? text[at - period] : (random() >> 8) % usual_letters;
  }
  return text;
}

std::unique_ptr<Engine> plan(const Query& query, const Workload& workload, const Context& context) {
  const RunOptions& options = context.options();
  const std::string_view name = options.algorithm;
  if (name == "auto") return plan_auto(query, workload, context);
  Order order(query, context);
  std::string names = "auto";
  for (const StringAlgorithm& algorithm : kStringAlgorithms) {
    names += fmt::format(", {}", algorithm.name);
    if (algorithm.name != name) continue;
    if (options.backend == "cpu" || algorithm.runs_on_devices) return algorithm.make(order);
    throw InputError(fmt::format("the {} algorithm runs only on --backend cpu", name));
  }
  throw InputError(fmt::format("unknown algorithm '{}'; choose from {}", name, names));
}

}  // namespace gramatrix::strings
