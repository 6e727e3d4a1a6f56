#include <array>

#include "gramatrix/parse.hpp"
#include "job.hpp"
#include "values.hpp"

namespace gramatrix::python {
namespace {

/// A derivation that outlives the step to the next one.
class KeptTree {
 public:
  explicit KeptTree(Tree tree) : nodes_(tree.begin(), tree.end()) {
    std::size_t bytes = 0;
    for (const TreeNode& node : nodes_) bytes += node.label.size();
    labels_.reserve(bytes);
    for (TreeNode& node : nodes_) {
      const std::size_t at = labels_.size();
      labels_.insert(labels_.end(), node.label.begin(), node.label.end());
      node.label = {labels_.data() + at, node.label.size()};
    }
  }
  KeptTree(KeptTree&&) = default;

  nb::tuple node(std::size_t index) const {
    constexpr std::array kKinds = {"rule", "text", "conjunct", "negation"};
    const TreeNode& node = nodes_.at(index);
    return nb::make_tuple(kKinds.at(static_cast<std::size_t>(node.kind)), to_str(node.label),
                          node.start, node.end, node.size);
  }

  nb::object write(std::size_t index, const nb::dict& given) const {
    TreeFormat format = TreeFormat::Brackets;
    Keywords(given).choose(
        "format", format,
        {{"tree", TreeFormat::Brackets}, {"json", TreeFormat::Json}, {"dot", TreeFormat::Dot}});
    std::string text;
    write_tree(Tree(nodes_).subspan(index, nodes_.at(index).size), format,
               [&](std::string_view piece) { text += piece; });
    return to_str(text);
  }

 private:
  std::vector<TreeNode> nodes_;
  std::vector<char> labels_;
};

/// The result of `work`, which needs no default constructor.
template <typename Work>
auto result_of(Job& job, Work work) {
  std::optional<decltype(work())> result;
  job.run([&] { result.emplace(work()); });
  return std::move(*result);
}

Parser make_parser(Job& job, const Grammar& grammar, const nb::dict& given) {
  Keywords keywords(given);
  const ParseOptions options{keywords.sequence_options(), job.options(keywords)};
  keywords.finish();
  return result_of(job, [&] { return Parser(grammar, options); });
}

Forest parse_text(const Parser& parser, Job& job, nb::handle given) {
  std::string text = bytes_of(given);
  return result_of(job, [&] { return parser.parse(std::move(text)); });
}

nb::object rejection_of(const Forest& forest, Job& job) {
  const auto rejection = result_of(job, [&] { return forest.rejection(); });
  if (!rejection) return nb::none();
  return nb::make_tuple(rejection->position, rejection->line, rejection->column,
                        to_str(rejection->found), to_list(rejection->expected),
                        to_str(rejection->message));
}

nb::object write_forest(const Forest& forest, Job& job, const nb::dict& given) {
  ForestFormat format = ForestFormat::Yard;
  Keywords(given).choose(
      "format", format,
      {{"yard", ForestFormat::Yard}, {"json", ForestFormat::Json}, {"dot", ForestFormat::Dot}});
  std::string text;
  job.run([&] { forest.write(format, [&](std::string_view piece) { text += piece; }); });
  return to_str(text);
}

nb::object next_tree(Trees& trees, Job& job) {
  const Tree tree = result_of(job, [&] { return trees.next(); });
  return tree.empty() ? nb::none() : nb::cast(KeptTree(tree));
}

nb::object next_cheapest(CheapestTrees& trees, Job& job) {
  const Tree tree = result_of(job, [&] { return trees.next(); });
  if (tree.empty()) return nb::none();
  return nb::make_tuple(KeptTree(tree), trees.cost(), to_str(trees.structure()));
}

/// Binds a member of `Forest` that may have to parse.
template <auto kMember>
auto as_job(const Forest& forest, Job& job) {
  return result_of(job, [&] { return (forest.*kMember)(); });
}

}  // namespace

void bind_forests(nb::module_& module) {
  nb::class_<KeptTree>(module, "Tree").def("node", &KeptTree::node).def("write", &KeptTree::write);
  nb::class_<Trees>(module, "Trees").def("next", next_tree);
  nb::class_<CheapestTrees>(module, "CheapestTrees").def("next", next_cheapest);
  nb::class_<Forest>(module, "Forest")
      .def("accepted", as_job<&Forest::accepted>)
      .def("rejection", rejection_of)
      .def("write", write_forest)
      .def("count", as_job<&Forest::count>)
      .def("trees", as_job<&Forest::trees>)
      .def("cheapest_trees", as_job<&Forest::cheapest_trees>)
      .def("inside_cost", as_job<&Forest::inside_cost>);
  nb::class_<Parser>(module, "Parser").def("parse", parse_text);
  module.def("parser", make_parser);
}

}  // namespace gramatrix::python
