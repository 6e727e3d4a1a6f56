#include "graphs/device_matrix.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <deque>
#include <utility>
#include <vector>

#include "gramatrix/error.hpp"
#include "grammar/normal_forms.hpp"
#include "graphs/indices.hpp"
#include "graphs/terminals.hpp"
#include "support/assert.hpp"
#include "support/text.hpp"

namespace gramatrix::graphs {
namespace {

namespace device = kernels::device;

/// A relation in the layout of kernels.cl, in the host's memory.
class TiledRelation {
 public:
  TiledRelation(Vertex vertices, const Context& context)
      : size_(tiles_across(vertices)),
        memory_(context, "a matrix of the graph", bytes_for(vertices)),
        words_(memory_.bytes() / sizeof(std::uint64_t)) {}

  static std::uint32_t tiles_across(Vertex vertices) { return vertices / device::kSide + 1; }
  static std::uint64_t bytes_for(Vertex vertices) {
    const std::uint64_t size = tiles_across(vertices);
    return size * size * (device::kSide + 1) * sizeof(std::uint64_t);
  }

  std::vector<std::uint64_t>& words() { return words_; }

  void add(Vertex from, Vertex to) {
    const std::size_t tile = tile_of(from, to);
    words_[tile * device::kSide + from % device::kSide] |= std::uint64_t{1} << to % device::kSide;
    words_[size_ * size_ * device::kSide + tile] = 1;
  }

  template <typename Visit>
  void each_in_row(Vertex from, Visit visit) const {
    for (Vertex first = 0; first < size_ * device::kSide; first += device::kSide) {
      std::uint64_t bits = words_[tile_of(from, first) * device::kSide + from % device::kSide];
      for (; bits != 0; bits &= bits - 1) visit(first + std::countr_zero(bits));
    }
  }

 private:
  std::size_t tile_of(Vertex from, Vertex to) const {
    return from / device::kSide * size_ + to / device::kSide;
  }

  std::size_t size_;
  Reservation memory_;
  std::vector<std::uint64_t> words_;
};

/// A grammar in weak Chomsky form as inclusions between relations. Relation r is rule r, and those
/// of conjuncts follow.
struct Inclusions {
  /// `sum` includes the product of `a` and `b`, or else what they have in common.
  struct Inclusion {
    bool is_product;
    std::uint32_t sum, a, b;
  };

  explicit Inclusions(grammar::Rules form) : rules(std::move(form)), seeds(rules.rules.size()) {
    for (grammar::RuleId rule = 0; rule < rules.rules.size(); ++rule)
      include(rule, rules.rules[rule].body);
  }

  std::uint32_t add_relation() {
    seeds.emplace_back();
    return static_cast<std::uint32_t>(seeds.size() - 1);
  }

  std::uint32_t relation_of(grammar::ExprId id) {
    if (rules.exprs[id].op == grammar::Op::Reference) return rules.exprs[id].symbol;
    const std::uint32_t relation = add_relation();
    include(relation, id);
    return relation;
  }

  void include(std::uint32_t sum, grammar::ExprId id) {
    const grammar::Expr& expr = rules.exprs[id];
    GRAMATRIX_ASSERT(expr.op != grammar::Op::Reference && expr.op != grammar::Op::Negation);
    if (expr.op == grammar::Op::Choice) {
      for (const grammar::ExprId child : expr.children) include(sum, child);
    } else if (expr.children.empty()) {
      seeds[sum].push_back(id);
    } else {
      std::uint32_t so_far = relation_of(expr.children[0]);
      for (std::size_t at = 1; at < expr.children.size(); ++at) {
        const std::uint32_t next = at + 1 == expr.children.size() ? sum : add_relation();
        all.push_back(
            {expr.op == grammar::Op::Sequence, next, so_far, relation_of(expr.children[at])});
        so_far = next;
      }
    }
  }

  grammar::Rules rules;
  std::vector<std::vector<grammar::ExprId>> seeds;  ///< By relation: terminals, or the empty word.
  std::vector<Inclusion> all;
};

class DeviceAnswer final : public Answer {
 public:
  DeviceAnswer(const Query& query, device::Device& device, const Context& context)
      : query_(query),
        context_(context),
        relation_(query.graph.vertex_count(), context),
        device_(device) {}

  void solve(const Inclusions& inclusions) {
    const Binding binding(inclusions.rules.terminals, query_.graph);
    std::deque<device::Buffer> relations;
    for (const std::vector<grammar::ExprId>& seeds : inclusions.seeds) {
      context_.poll();
      std::ranges::fill(relation_.words(), 0);
      for (const grammar::ExprId seed : seeds) sow(inclusions.rules, seed, binding);
      relations.emplace_back(device_, context_).assign(relation_.words());
    }
    close(inclusions, relations);
    relations[inclusions.rules.start].read(0, relation_.words());
  }

  void rows(const RowSink& sink) const override {
    const Vertex vertices = query_.graph.vertex_count();
    const std::vector<bool> is_target = selection_mask(query_.targets, vertices);
    std::vector<Vertex> row;
    for (const Vertex from : selected_vertices(query_.sources, vertices)) {
      row.clear();
      relation_.each_in_row(from, [&](Vertex to) {
        if (is_target[to]) row.push_back(to);
      });
      if (!row.empty()) sink(from, row);
    }
  }

 private:
  void sow(const grammar::Rules& rules, grammar::ExprId seed, const Binding& binding) {
    if (rules.exprs[seed].op == grammar::Op::Terminal) {
      each_edge_of(rules.exprs[seed].symbol, rules, binding, query_.graph,
                   [&](Vertex from, Vertex to, auto) { relation_.add(from, to); });
      return;
    }
    for (Vertex vertex = 0; vertex < query_.graph.vertex_count(); ++vertex)
      relation_.add(vertex, vertex);
  }

  /// Invariant: an inclusion holds unless one of its operands grew in the last round.
  void close(const Inclusions& inclusions, const std::deque<device::Buffer>& relations) {
    const std::uint32_t size = TiledRelation::tiles_across(query_.graph.vertex_count());
    device::Buffer product(device_, context_), flags(device_, context_);
    product.ensure(TiledRelation::bytes_for(query_.graph.vertex_count()));
    const std::vector<std::uint32_t> none(relations.size());
    for (std::vector<std::uint32_t> grown(none.size(), 1); grown != none; flags.read(0, grown)) {
      flags.assign(none);
      for (const Inclusions::Inclusion& inclusion : inclusions.all) {
        if (grown[inclusion.a] == 0 && grown[inclusion.b] == 0) continue;
        context_.poll();
        device::Memory a = relations[inclusion.a].memory(), b = relations[inclusion.b].memory();
        if (inclusion.is_product) {
          device_.launch(device::Kernel::MultiplyRelations, size * size, device::kSide,
                         {a, b, product.memory()}, {size});
          a = b = product.memory();
        }
        device_.launch(device::Kernel::MergeRelations, size * size, device::kSide,
                       {a, b, relations[inclusion.sum].memory(), flags.memory()},
                       {size, inclusion.sum});
      }
    }
  }

  const Query& query_;
  const Context& context_;
  TiledRelation relation_;  ///< Each one on its way to the device, and in the end the start's.
  device::Device& device_;
};

}  // namespace

std::unique_ptr<Answer> solve_on_device(const Query& query, device::Device& device,
                                        const Context& context) {
  // Beyond this, the tiles of a matrix are more groups than a launch takes.
  constexpr Vertex kMostVertices = 1 << 21;
  const Inclusions inclusions(
      grammar::to_weak_chomsky_form(expand_indices(query.rules, query.graph)));
  const Vertex vertices = query.graph.vertex_count();
  const std::uint64_t matrices = inclusions.seeds.size() + 2;  // A product, and one on the host.
  const std::uint64_t bytes = TiledRelation::bytes_for(vertices);
  if (vertices > kMostVertices || bytes > context.memory_left() / matrices) {
    throw LimitError(fmt::format(
        "on a device, this query needs {} dense matrices of {} each, and {} of memory is left "
        "(--max-memory); --backend cpu needs far less",
        matrices, format_bytes(bytes), format_bytes(context.memory_left())));
  }
  auto answer = std::make_unique<DeviceAnswer>(query, device, context);
  answer->solve(inclusions);
  return answer;
}

}  // namespace gramatrix::graphs
