// Tells a graph's format. A signature in the content decides; the file's name settles what the
// content leaves open; and an edge list is what remains.
#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <optional>

#include "gramatrix/error.hpp"
#include "io/foreign.hpp"
#include "io/graphs/readers.hpp"
#include "io/words.hpp"
#include "support/text.hpp"

namespace gramatrix::io {
namespace {

constexpr std::size_t kGraphHeadBytes = 1 << 14;
constexpr std::size_t kNowhere = std::string_view::npos;

constexpr std::string_view kByRobot = "convert it with `robot convert -i FILE -o graph.ttl`";
constexpr std::string_view kAsEdgeList = "write its edges as lines 'from to label'";

bool starts_with_any(std::string_view text, std::initializer_list<std::string_view> starts) {
  return std::ranges::any_of(starts, [&](auto start) { return text.starts_with(start); });
}

/// Takes `word`, in any case, off the front of `text`, with the blanks after it.
bool take_keyword(std::string_view& text, std::string_view word) {
  const std::string_view rest = text.substr(std::min(word.size(), text.size()));
  if (lower_case(text.substr(0, word.size())) != word ||
      (!rest.empty() && std::isalnum(static_cast<unsigned char>(rest[0])) != 0)) {
    return false;
  }
  text = trim(rest);
  return true;
}

/// What follows the first `end`; nothing if there is none.
std::string_view text_after(std::string_view text, std::string_view end) {
  const std::size_t at = text.find(end);
  return at == kNowhere ? "" : trim(text.substr(at + end.size()));
}

[[noreturn]] void refuse_graph(const Input& input, std::string_view kind, std::string_view advice) {
  throw InputError(
      fmt::format("{}: this is {}, which is not read as a graph; {}", input.name(), kind, advice));
}

/// The root's start tag and what follows, if `head` is XML; it may be empty.
std::optional<std::string_view> xml_root(std::string_view head) {
  const bool has_prolog = starts_with_any(head, {"<?xml", "<!"});
  while (starts_with_any(head, {"<?", "<!", "]"})) {
    const bool opens_subset = head.starts_with("<!DOCTYPE") && head.find('[') < head.find('>');
    head = text_after(head, head.starts_with("<!--") ? "-->" : opens_subset ? "[" : ">");
  }
  const std::string_view tag = head.substr(0, head.find('>'));
  const bool is_root = (tag.starts_with('<') && contains(tag, "xmlns")) ||
                       starts_with_any(tag, {"<rdf:RDF", "<RDF", "<graphml", "<gexf"});
  return has_prolog || is_root ? std::optional(head) : std::nullopt;
}

void refuse_other_xml(const Input& input, std::string_view root) {
  const std::string_view tag = root.substr(0, root.find('>'));
  if (tag.starts_with("<graphml")) {
    refuse_graph(input, "GraphML",
                 "convert it with Graphviz's graphml2gv, or pass networkx.read_graphml(FILE) to "
                 "gramatrix.Graph in Python");
  }
  if (tag.starts_with("<gexf")) {
    refuse_graph(input, "GEXF", "pass networkx.read_gexf(FILE) to gramatrix.Graph in Python");
  }
  if (tag.starts_with("<Ontology") && !contains(tag, "rdf:about")) {
    refuse_graph(input, "OWL/XML", kByRobot);
  }
  const bool is_named_rdf =
      contains(" .rdf .rdfs .owl ", " " + format_extension(input.name()) + " ");
  if (tag.size() < root.size() && !is_named_rdf && !contains(lower_case(root), "rdf")) {
    refuse_graph(input, "XML but not RDF/XML", kAsEdgeList);
  }
}

bool is_line_of_bases(std::string_view text) {
  const std::string_view line = take_line(text);
  return !line.empty() && line.find_first_not_of("ACGTUNacgtun") == kNowhere;
}

void refuse_other_text(const Input& input, std::string_view head) {
  const std::string_view inside =
      trim(head.substr(std::min(head.size(), head.find_first_not_of("[ \t\n"))));
  if (inside.starts_with('{') && trim(inside.substr(1)).starts_with('"')) {
    if (contains(head, "\"@context\"") || contains(head, "\"@id\"")) {
      refuse_graph(input, "JSON-LD", "convert it with RDFLib's `rdfpipe -i json-ld -o nt FILE`");
    }
    refuse_graph(input, "JSON", fmt::format("{}, for example with jq", kAsEdgeList));
  }
  if (starts_with_any(head, {"format-version:", "[Term]\n"}) || contains(head, "\n[Term]\nid:")) {
    refuse_graph(input, "an ontology in OBO format", kByRobot);
  }
  if (starts_with_any(head, {"Prefix(", "Ontology(", "Prefix: ", "Ontology: "})) {
    refuse_graph(input, "OWL in functional or Manchester syntax", kByRobot);
  }
  if (starts_with_any(head, {"Creator \"", "graph [", "graph\n["}) && contains(head, "node")) {
    refuse_graph(input, "GML", "convert it with Graphviz's gml2gv");
  }
  if (std::string_view rest = head;
      take_keyword(rest, "*vertices") || take_keyword(rest, "*network")) {
    refuse_graph(input, "a Pajek network",
                 "pass networkx.read_pajek(FILE) to gramatrix.Graph in Python");
  }
  if (head.starts_with('>') && is_line_of_bases(text_after(head, "\n"))) {
    refuse_graph(input, "FASTA", "`gramatrix search` finds hits in sequences");
  }
  if (head.starts_with("H\tVN:Z:")) {
    refuse_graph(input, "an assembly graph (GFA)", "`gramatrix search` finds hits on its walks");
  }
  if (starts_with_any(head, {"c ", "c\n", "p sp "}) && contains(head, "p sp ") &&
      contains(head, "\na ")) {
    refuse_graph(input, "a DIMACS graph",
                 "convert it with `awk '$1 == \"a\" {print $2, $3, $1, $4}' FILE`");
  }
}

/// `head` without the comments that it starts with, in the style of Turtle or of DOT.
std::string_view after_comments(std::string_view head) {
  while (starts_with_any(head, {"#", "// ", "//\n", "/*"})) {
    head = text_after(head, head.starts_with("/*") ? "*/" : "\n");
  }
  return head;
}

bool starts_like_dot(std::string_view head) {
  while (head.starts_with("//")) head = after_comments(text_after(head, "\n"));
  take_keyword(head, "strict");
  if (take_keyword(head, "digraph") || take_keyword(head, "graph")) {
    if (head.starts_with('"')) return text_after(head.substr(1), "\"").starts_with('{');
    return after_comments(trim(head.substr(std::min(head.size(), head.find_first_of(" \t\n{")))))
        .starts_with('{');
  }
  // Program analysers write only the edge statements: `1->2[label="a"]`.
  const std::string_view line = trim(head.substr(0, head.find('\n')));
  const std::string_view rest = text_after(line, "->");
  if (rest.empty() || line.starts_with('<')) return false;
  return (contains(rest, "=") && rest.find('[') < rest.find('=')) ||
         (line.find(';') == line.size() - 1) || line.find_first_of(" \t,;") == kNowhere;
}

/// The number of terms in a line of N-Triples or N-Quads, or 0 for any other line.
int count_rdf_terms(std::string_view line) {
  int terms = 0;
  for (; !line.starts_with('.'); ++terms) {
    std::size_t end = 0;
    if (line.starts_with('<')) {
      end = line.find(':') < line.find('>') ? line.find('>') + 1 : 0;
    } else if (line.starts_with("_:")) {
      end = std::min(line.find_first_of(" \t<,;"), line.size() - 1);
    } else if (line.starts_with('"')) {
      for (end = 1; end < line.size() && line[end] != '"';) end += line[end] == '\\' ? 2 : 1;
      if (end >= line.size()) return 0;
      if (line.substr(++end).starts_with("^^<")) end = line.find('>', end) + 1;
      if (line.substr(end).starts_with('@')) end = line.find_first_of(" \t.<,;", end);
    }
    if (end == 0 || end >= line.size()) return 0;
    line = trim(line.substr(end));
  }
  line = trim(line.substr(1));
  return (line.empty() || line[0] == '#') && (terms == 3 || terms == 4) ? terms : 0;
}

bool ends_rdf_statement(std::string_view line) {
  return line.ends_with('.') || line.ends_with(" ;") || line.ends_with('}') ||
         contains(line, ". #") || contains(line, ".#");
}

/// TriG stands for Turtle too, of which it is a superset. N-Quads stream, so they are preferred.
std::optional<GraphFormat> rdf_text_format(std::span<const std::string_view> lines,
                                           const std::string& extension) {
  std::string_view first = lines.front();
  const bool named_turtle = extension == ".ttl" || extension == ".trig" || extension == ".n3";
  if (std::ranges::all_of(lines, count_rdf_terms)) {
    const bool has_quads = std::ranges::count(lines, 4, count_rdf_terms) > 0;
    return named_turtle && !has_quads ? GraphFormat::TriG : GraphFormat::NQuads;
  }
  for (const std::string_view directive : {"@prefix", "@base", "prefix", "base"}) {
    if (std::string_view rest = first; take_keyword(rest, directive) && contains(rest, "<") &&
                                       (directive[0] == '@' || rest.ends_with('>'))) {
      return GraphFormat::TriG;
    }
  }
  const bool named_lines = extension == ".nt" || extension == ".nq";
  const bool starts_with_term = starts_with_any(first, {"<", "_:", "[", "(", "{", "GRAPH "});
  if ((named_turtle || named_lines || starts_with_term) &&
      std::ranges::any_of(lines, ends_rdf_statement)) {
    const bool has_quad = std::ranges::count(lines, 4, count_rdf_terms) > 0;
    return has_quad || extension == ".nq" ? GraphFormat::NQuads : GraphFormat::TriG;
  }
  if (named_turtle && (starts_with_term || first.starts_with('@'))) return GraphFormat::TriG;
  return std::nullopt;
}

}  // namespace

GraphFormat detect_graph_format(Input& input) {
  const std::string extension = format_extension(input.name());
  const std::string_view head = trim(input.peek(kGraphHeadBytes).substr(0, kGraphHeadBytes));
  if (head.starts_with("%%MatrixMarket")) return GraphFormat::MatrixMarket;
  if (const std::optional<ForeignFile> foreign = foreign_text(head)) {
    throw InputError(fmt::format("{}: {}", input.name(), describe(*foreign)));
  }
  if (const auto root = xml_root(head)) {
    refuse_other_xml(input, *root);
    return GraphFormat::RdfXml;
  }
  if (extension == ".facts") return GraphFormat::Facts;
  refuse_other_text(input, after_comments(head));
  if (extension == ".dot" || extension == ".gv" || starts_like_dot(after_comments(head))) {
    return GraphFormat::Dot;
  }
  const std::vector<std::string_view> lines = sample_lines(input, kGraphHeadBytes);
  if (lines.empty()) return GraphFormat::EdgeList;
  return rdf_text_format(lines, extension).value_or(GraphFormat::EdgeList);
}

}  // namespace gramatrix::io
