#include "io/forest_writer.hpp"

#include <fmt/compile.h>

#include <array>
#include <vector>

#include "grammar/printer.hpp"
#include "io/hit_writer.hpp"
#include "support/text.hpp"

namespace gramatrix::io {
namespace {

using forests::NodeId;
using forests::NodeKind;

/// Gathers small pieces into blocks for a sink.
class Blocks {
 public:
  explicit Blocks(const TextSink& sink) : sink_(sink) {}

  void write(std::string_view text) {
    block_.append(text);
    if (block_.size() >= kBlockBytes) flush();
  }

  template <typename Format, typename... Values>
  void print(const Format& format, const Values&... values) {
    fmt::format_to(fmt::appender(block_), format, values...);
    if (block_.size() >= kBlockBytes) flush();
  }

  void flush() {
    sink_({block_.data(), block_.size()});
    block_.clear();
  }

 private:
  static constexpr std::size_t kBlockBytes = 1 << 16;

  const TextSink& sink_;
  fmt::memory_buffer block_;
};

/// Calls `enter(node, parent)` in preorder, and `leave()` after the children of each inner node.
template <typename Enter, typename Leave>
void walk_tree(Tree tree, Enter enter, Leave leave) {
  std::vector<const TreeNode*> open;
  for (const TreeNode& node : tree) {
    enter(node, open.empty() ? nullptr : open.back());
    if (node.kind != TreeNode::Kind::Text) open.push_back(&node);
    for (; !open.empty() && open.back() + open.back()->size == &node + 1; open.pop_back()) leave();
  }
}

void write_brackets(Tree tree, Blocks& out) {
  const auto enter = [&](const TreeNode& node, const TreeNode* parent) {
    if (node.kind == TreeNode::Kind::Text) {
      out.write(" ");
      out.write(grammar::literal(node.label));
    } else {
      out.write(parent == nullptr ? "(" : " (");
      out.write(node.label);
    }
  };
  walk_tree(tree, enter, [&] { out.write(")"); });
}

void write_json_tree(Tree tree, Blocks& out) {
  const auto enter = [&](const TreeNode& node, const TreeNode* parent) {
    const bool is_leaf = node.kind == TreeNode::Kind::Text;
    const std::string_view key = is_leaf                             ? "text"
                                 : node.kind == TreeNode::Kind::Rule ? "rule"
                                                                     : "operator";
    out.print(FMT_COMPILE(R"({}{{"{}":"{}","start":{},"end":{}{})"),
              parent == nullptr || parent + 1 == &node ? "" : ",", key, json_text(node.label),
              node.start, node.end, is_leaf ? "}" : R"(,"children":[)");
  };
  walk_tree(tree, enter, [&] { out.write("]}"); });
}

void write_dot_tree(Tree tree, Blocks& out) {
  out.write("digraph {\n  ordering=out\n");
  const auto enter = [&](const TreeNode& node, const TreeNode* parent) {
    const bool is_leaf = node.kind == TreeNode::Kind::Text;
    const auto number = &node - tree.data();
    out.print(FMT_COMPILE("  {} [label=\"{}\"{}]\n"), number,
              dot_text(is_leaf ? grammar::literal(node.label) : node.label),
              is_leaf ? " shape=box" : "");
    if (parent != nullptr) out.print(FMT_COMPILE("  {} -> {}\n"), parent - tree.data(), number);
  };
  walk_tree(tree, enter, [] {});
  out.write("}");
}

class ForestWriter {
 public:
  ForestWriter(const forests::ForestView& view, const forests::Legend& legend, Blocks& out)
      : view_(view), legend_(legend), out_(out) {}

  void json() {
    constexpr std::array kKinds = {"rule", "part", "conjunction", "negation"};
    out_.print(FMT_COMPILE(R"({{"roots":{},"nodes":[)"), view_.root_count());
    for (const NodeId id : view_.nodes()) {
      const forests::Node& node = view_[id];
      out_.print(FMT_COMPILE(R"({}{{"kind":"{}","rule":"{}","from":{},"to":{},"alternatives":[)"),
                 view_.number_of(id) == 0 ? "" : ",", kKinds[static_cast<std::size_t>(node.kind)],
                 json_text(legend_.rules.rules[node.rule].name), json_place(node.from),
                 json_place(node.to));
      std::string_view opening = "[";
      view_.for_each_alternative(id, [&](std::span<const NodeId> children) {
        out_.write(std::exchange(opening, ",["));
        for (const NodeId& child : children) {
          out_.write(&child == children.data() ? "" : ",");
          out_.write(json_child(child));
        }
        out_.write("]");
      });
      out_.write("]}");
    }
    out_.write("]}\n");
  }

  void dot() {
    out_.write("digraph {\n  ordering=out\n");
    for (const NodeId id : view_.nodes()) {
      constexpr std::array kMarks = {"", "part of ", "& in ", "! in "};
      const forests::Node& node = view_[id];
      const std::string name = fmt::format("n{}", view_.number_of(id));
      out_.print(FMT_COMPILE("  {} [label=\"{}\\n{}\"{}]\n"), name,
                 dot_text(kMarks[static_cast<std::size_t>(node.kind)] +
                          legend_.rules.rules[node.rule].name),
                 dot_text(place(node.from) + " to " + place(node.to)),
                 node.kind == NodeKind::Rule ? "" : " style=dashed");
      std::size_t count = 0;
      view_.for_each_alternative(id, [&](std::span<const NodeId> children) {
        if (node.first.next == kNone) return dot_children(name, children);
        const std::string way = fmt::format("{}_{}", name, count++);
        out_.print(FMT_COMPILE("  {} [shape=point]\n  {} -> {}\n"), way, name, way);
        dot_children(way, children);
      });
    }
    out_.write("}\n");
  }

 private:
  std::string place(forests::Vertex vertex) const {
    return legend_.vertex_name ? legend_.vertex_name(vertex) : std::to_string(vertex);
  }

  std::string json_place(forests::Vertex vertex) const {
    return legend_.vertex_name ? '"' + json_text(place(vertex)) + '"' : place(vertex);
  }

  std::string json_child(NodeId child) const {
    if (forests::is_node(child)) return std::to_string(view_.number_of(child));
    const forests::Legend::Leaf leaf = legend_.leaf(forests::edge_of(child));
    return fmt::format(R"({{"label":"{}","to":{}{}}})", json_text(leaf.label), json_place(leaf.to),
                       leaf.reversed ? R"(,"reversed":true)" : "");
  }

  void dot_children(const std::string& parent, std::span<const NodeId> children) {
    for (const NodeId child : children) {
      if (forests::is_node(child)) {
        out_.print(FMT_COMPILE("  {} -> n{}\n"), parent, view_.number_of(child));
        continue;
      }
      const std::uint32_t edge = forests::edge_of(child);
      const forests::Legend::Leaf leaf = legend_.leaf(edge);
      out_.print(FMT_COMPILE("  e{} [label=\"{}{}\" shape=box]\n  {} -> e{}\n"), edge,
                 leaf.reversed ? "^" : "", dot_text(grammar::literal(leaf.label)), parent, edge);
    }
  }

  const forests::ForestView& view_;
  const forests::Legend& legend_;
  Blocks& out_;
};

}  // namespace

void write_tree(Tree tree, TreeFormat format, const TextSink& sink) {
  Blocks out(sink);
  if (format == TreeFormat::Brackets) write_brackets(tree, out);
  if (format == TreeFormat::Json) write_json_tree(tree, out);
  if (format == TreeFormat::Dot) write_dot_tree(tree, out);
  out.flush();
}

void write_forest(const forests::ForestView& view, const forests::Legend& legend,
                  ForestFormat format, const TextSink& sink) {
  Blocks out(sink);
  if (format == ForestFormat::Yard) out.write(grammar::print(to_rules(view, legend)));
  if (format == ForestFormat::Json) ForestWriter(view, legend, out).json();
  if (format == ForestFormat::Dot) ForestWriter(view, legend, out).dot();
  out.flush();
}

}  // namespace gramatrix::io
