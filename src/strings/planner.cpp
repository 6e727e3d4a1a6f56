#include "strings/planner.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <optional>

#include "gramatrix/error.hpp"
#include "grammar/span_form.hpp"
#include "strings/band/band.hpp"
#include "strings/cyk.hpp"
#include "strings/matrix/cpu_tables.hpp"
#include "strings/matrix/matrix_engine.hpp"

namespace gramatrix::strings {
namespace {

/// What an engine is made from.
class Order {
 public:
  explicit Order(const Query& query) : query_(query) {}

  const Query& query() const { return query_; }

  /// Made on first use, since not every engine runs it.
  const grammar::SpanForm& form() {
    if (!form_) form_ = grammar::to_span_form(query_.grammars, query_.max_length);
    return *form_;
  }

 private:
  const Query& query_;
  std::optional<grammar::SpanForm> form_;
};

std::unique_ptr<Engine> order_band(Order& order) {
  return make_band_engine(order.form(), order.query().min_length);
}

template <matrix::Schedule kSchedule>
std::unique_ptr<Engine> order_matrix(Order& order) {
  return matrix::make_engine(order.form(), order.query().min_length, kSchedule,
                             matrix::cpu_backend(order.form()));
}

std::unique_ptr<Engine> order_cyk(Order& order) {
  return make_cyk_engine(order.form(), order.query().min_length);
}

struct StringAlgorithm {
  std::string_view name;
  std::unique_ptr<Engine> (*make)(Order& order);
};

constexpr std::array kStringAlgorithms = {
    StringAlgorithm{"band", order_band},
    StringAlgorithm{"layered", order_matrix<matrix::Schedule::Layered>},
    StringAlgorithm{"valiant", order_matrix<matrix::Schedule::Valiant>},
    StringAlgorithm{"cyk", order_cyk},
};

std::string_view cheapest(const grammar::SpanForm& form, Workload workload) {
  return std::min<std::uint64_t>(form.max_length, workload.longest_record) <= 150 ? "band"
                                                                                  : "layered";
}

}  // namespace

std::unique_ptr<Engine> plan(const Query& query, Workload workload, const Context& context) {
  const RunOptions& options = context.options();
  if (options.backend != "cpu") {
    throw InputError(fmt::format("unknown back end '{}'", options.backend));
  }
  Order order(query);
  const std::string_view name =
      options.algorithm == "auto" ? cheapest(order.form(), workload) : options.algorithm;
  std::string names = "auto";
  for (const StringAlgorithm& algorithm : kStringAlgorithms) {
    if (algorithm.name == name) return algorithm.make(order);
    names += fmt::format(", {}", algorithm.name);
  }
  throw InputError(fmt::format("unknown algorithm '{}'; choose from {}", name, names));
}

}  // namespace gramatrix::strings
