#include "plan/strings.hpp"

#include <fmt/core.h>

#include <array>
#include <optional>

#include "forests/search_engine.hpp"
#include "gramatrix/error.hpp"
#include "grammar/allowance.hpp"
#include "grammar/span_form.hpp"
#include "plan/anchors.hpp"
#include "plan/choice.hpp"
#include "plan/parser_choice.hpp"
#include "strings/band/band.hpp"
#include "strings/cyk.hpp"
#include "strings/gap_join.hpp"
#include "strings/matrix/cpu_tables.hpp"
#include "strings/matrix/device_tables.hpp"
#include "strings/matrix/matrix_engine.hpp"
#include "strings/word_set.hpp"

namespace gramatrix::plan {
namespace {

/// What an engine is made from.
class Order {
 public:
  Order(const strings::Query& query, const strings::Workload& workload, const Context& context)
      : query_(query), workload_(workload), context_(context) {}

  const strings::Query& query() const { return query_; }
  const strings::Workload& workload() const { return workload_; }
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
  const strings::Query& query_;
  const strings::Workload& workload_;
  const Context& context_;
  std::optional<grammar::SpanForm> form_;
};

std::unique_ptr<strings::Engine> order_band(Order& order) {
  return strings::make_band_engine(order.form(), order.query().min_length, order.device(),
                                   order.workload());
}

template <strings::matrix::Schedule kSchedule>
std::unique_ptr<strings::Engine> order_matrix(Order& order) {
  const grammar::SpanForm& form = order.form();
  kernels::device::Device* device = order.device();
  return strings::matrix::make_engine(form, order.query().min_length, kSchedule,
                                      device == nullptr
                                          ? strings::matrix::cpu_backend(form)
                                          : strings::matrix::device_backend(form, *device));
}

std::unique_ptr<strings::Engine> order_cyk(Order& order) {
  return strings::make_cyk_engine(order.form(), order.query().min_length);
}

using ParserMethod = forests::SearchEngine::Method;

template <ParserMethod kMethod>
std::unique_ptr<strings::Engine> order_parser(Order& order) {
  return std::make_unique<forests::SearchEngine>(kMethod, order.query(), order.context());
}

struct StringAlgorithm {
  std::string_view name;
  std::unique_ptr<strings::Engine> (*make)(Order& order);
  bool runs_on_devices = false;
  bool is_parser = false;
};

constexpr std::array kStringAlgorithms = {
    StringAlgorithm{"band", order_band, true},
    StringAlgorithm{"layered", order_matrix<strings::matrix::Schedule::Layered>, true},
    StringAlgorithm{"valiant", order_matrix<strings::matrix::Schedule::Valiant>, true},
    StringAlgorithm{"cyk", order_cyk},
    StringAlgorithm{"gll", order_parser<ParserMethod::Gll>, false, true},
    StringAlgorithm{"glr", order_parser<ParserMethod::Glr>, false, true},
    StringAlgorithm{"automaton", order_parser<ParserMethod::Automaton>, false, true},
};

std::unique_ptr<strings::Engine> plan_auto(const strings::Query& query,
                                           const strings::Workload& workload,
                                           const Context& context) {
  const auto word_set = [&](const strings::Query& part) {
    return context.options().backend == "cpu" ? strings::make_word_set(part, context) : nullptr;
  };
  const auto choose = [&](const strings::Query& part) {
    Order order(part, workload, context);
    const auto form = [&]() -> const grammar::SpanForm& { return order.form(); };
    if (auto parser = parser_if_better(part, workload, form, context)) return parser;
    if (auto anchored = choose_anchored(part, order.form(), workload, context)) return anchored;
    return choose_engine(
        order.form(), workload, [&] { return order_band(order); },
        [&] { return order_matrix<strings::matrix::Schedule::Layered>(order); }, context);
  };
  if (auto words = word_set(query)) return words;
  if (!workload.whole_tables) {
    const auto plan_sites = [&](const strings::Query& sites) {
      auto words = word_set(sites);
      return words ? std::move(words) : choose(sites);
    };
    if (auto joined = strings::make_gap_join(query, workload, plan_sites, context)) return joined;
  }
  return choose(query);
}

}  // namespace

std::vector<std::string> string_engine_names() {
  std::vector<std::string> names;
  names.reserve(kStringAlgorithms.size());
  for (const StringAlgorithm& algorithm : kStringAlgorithms) names.emplace_back(algorithm.name);
  names.emplace_back("anchored");
  return names;
}

std::unique_ptr<strings::Engine> string_engine(const strings::Query& query,
                                               const strings::Workload& workload,
                                               const Context& context) {
  const grammar::MemoryAllowance allowance(context.memory_limit());
  const RunOptions& options = context.options();
  const std::string_view name = options.algorithm;
  if (name == "auto" || name == "anchored") return plan_auto(query, workload, context);
  std::string names = "auto, anchored";
  for (const StringAlgorithm& algorithm : kStringAlgorithms) {
    names += fmt::format(", {}", algorithm.name);
    if (algorithm.name != name) continue;
    const strings::Query asked = algorithm.is_parser ? for_parser(query, workload) : query;
    Order order(asked, workload, context);
    if (options.backend == "cpu" || algorithm.runs_on_devices) return algorithm.make(order);
    throw InputError(fmt::format("the {} algorithm runs only on --backend cpu", name));
  }
  throw InputError(fmt::format("unknown algorithm '{}'; choose from {}", name, names));
}

}  // namespace gramatrix::plan
