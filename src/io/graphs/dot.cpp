// Graphviz's DOT language, read as it streams by. Graphviz's own library holds the whole graph with
// every attribute, keeps global state, and refuses the bare lists of edge statements that program
// analysers write.
#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <cstdint>
#include <optional>
#include <utility>

#include "io/graphs/readers.hpp"
#include "io/limits.hpp"
#include "io/words.hpp"

namespace gramatrix::io {
namespace {

constexpr int kDeepestSubgraph = 200;

struct DotToken {
  enum class Kind : std::uint8_t { End, Word, Quoted, Mark };

  Kind kind = Kind::End;
  std::string text;

  bool is_name() const { return kind == Kind::Word || kind == Kind::Quoted; }
  bool is(std::string_view mark) const { return kind == Kind::Mark && text == mark; }
  bool is_keyword(std::string_view word) const {
    return kind == Kind::Word && text.size() == word.size() && lower_case(text) == word;
  }
};

class DotLexer {
 public:
  explicit DotLexer(Input& input) : input_(input) {}

  void read(DotToken& token) {
    token.text.clear();
    skip_blanks();
    const char first = at(0);
    if (first == '\0') {
      token.kind = DotToken::Kind::End;
    } else if (first == '"' || first == '<') {
      token.kind = DotToken::Kind::Quoted;
      first == '"' ? read_quoted(token.text) : read_html(token.text);
    } else if (is_word_letter(first) || (first == '-' && is_word_letter(at(1)))) {
      token.kind = DotToken::Kind::Word;
      for (take(token.text); is_word_letter(at(0));) take(token.text);
    } else {
      token.kind = DotToken::Kind::Mark;
      take(token.text);
      if (first == '-' && (at(0) == '>' || at(0) == '-')) take(token.text);
    }
  }

 private:
  static bool is_word_letter(unsigned char c) {
    return std::isalnum(c) != 0 || c == '_' || c == '.' || c > 127;
  }

  /// NUL at the end; `Input` lets no other through.
  char at(std::size_t offset) {
    const std::string_view text = input_.peek(offset + 1);
    return offset < text.size() ? text[offset] : '\0';
  }

  void take(std::string& text) {
    if (at(0) == '\0') input_.fail("a quote or a '<' is not closed");
    if (text.size() == kMaxLineBytes) input_.fail_length("a name", kMaxLineBytes);
    text += at(0);
    input_.skip(1);
  }

  void skip_blanks() {
    while (true) {
      if (at(0) == ' ' || at(0) == '\t' || at(0) == '\n') {
        input_.skip(1);
      } else if (at(0) == '#' || (at(0) == '/' && at(1) == '/')) {
        input_.skip_line();
      } else if (at(0) == '/' && at(1) == '*') {
        for (input_.skip(2); at(0) != '*' || at(1) != '/'; input_.skip(1)) {
          if (at(0) == '\0') input_.fail("a comment is not closed");
        }
        input_.skip(2);
      } else {
        return;
      }
    }
  }

  /// The only escapes are those of a quote and of a line's end. `+` joins strings.
  void read_quoted(std::string& text) {
    while (true) {
      for (input_.skip(1); at(0) != '"';) {
        if (at(0) == '\\' && at(1) == '\n') {
          input_.skip(2);
          continue;
        }
        if (at(0) == '\\') at(1) == '"' ? input_.skip(1) : take(text);
        take(text);
      }
      input_.skip(1);
      skip_blanks();
      if (at(0) != '+') return;
      input_.skip(1);
      skip_blanks();
      if (at(0) != '"') input_.fail("expected a quoted string after '+'");
    }
  }

  void read_html(std::string& text) {
    input_.skip(1);
    for (int depth = 1; (depth += (at(0) == '<') - (at(0) == '>')) > 0;) take(text);
    input_.skip(1);
  }

  Input& input_;
};

class DotReader {
 public:
  DotReader(Input& input, const GraphReading& reading)
      : input_(input),
        reading_(reading),
        lexer_(input),
        mentions_(reading.context, "a statement of the graph"),
        operands_(reading.context, "a statement of the graph") {}

  void run() {
    Attributes defaults{label_of_file(input_)};
    for (advance(); token_.kind != DotToken::Kind::End; mentions_.clear()) {
      if (token_.is_keyword("strict")) advance();
      if (!token_.is_keyword("graph") && !token_.is_keyword("digraph")) {
        read_statement(defaults, 0);
        continue;
      }
      advance();
      read_block(defaults, 0);
    }
  }

 private:
  struct Attributes {
    std::string label;
    std::optional<double> weight;
  };
  /// The vertices at one end of an edge statement, as a stretch of `mentions_`.
  struct Operand {
    std::uint32_t begin;
    std::uint32_t end;
    bool undirected;  ///< Whether `--` leads to it.
  };

  void advance() { lexer_.read(token_); }

  bool skip(std::string_view mark) {
    if (!token_.is(mark)) return false;
    advance();
    return true;
  }

  [[noreturn]] void expected(std::string_view what) const {
    input_.fail(fmt::format("expected {} in the DOT graph, not {}", what,
                            token_.kind == DotToken::Kind::End
                                ? "the end of the file"
                                : fmt::format("'{:.40}'", token_.text)));
  }

  std::string take_name() {
    if (!token_.is_name()) expected("a name");
    std::string name = token_.text;
    advance();
    return name;
  }

  /// Perhaps a name, then statements in braces. Defaults that are set inside end with it.
  void read_block(Attributes defaults, int depth) {
    if (depth > kDeepestSubgraph) input_.fail("subgraphs are nested over 200 deep");
    if (token_.is_name()) advance();
    if (!skip("{")) expected("'{'");
    while (!skip("}")) {
      read_statement(defaults, depth);
      if (depth == 0) mentions_.clear();
    }
  }

  void read_statement(Attributes& defaults, int depth) {
    if (skip(";")) return;
    if (const bool of_edges = token_.is_keyword("edge");
        of_edges || token_.is_keyword("node") || token_.is_keyword("graph")) {
      advance();
      return read_attributes(of_edges ? &defaults : nullptr);
    }
    const std::uint32_t first = operands_.size();
    for (bool undirected = false;; advance()) {
      const std::uint32_t begin = mentions_.size();
      if (!read_operand(defaults, depth)) return operands_.truncate(first);
      operands_.push_back({begin, mentions_.size(), undirected});
      undirected = token_.is("--");
      if (!undirected && !token_.is("->")) break;
    }
    Attributes own = defaults;
    const bool has_edges = operands_.size() - first > 1;
    read_attributes(has_edges ? &own : nullptr);
    for (std::uint32_t i = first + 1; i < operands_.size(); ++i) {
      add_edges(operands_[i - 1], operands_[i], own);
    }
    operands_.truncate(first);
  }

  /// False if it turns out to be a statement `name = value`.
  bool read_operand(const Attributes& defaults, int depth) {
    if (token_.is("{") || token_.is_keyword("subgraph")) {
      if (token_.is_name()) advance();
      read_block(defaults, depth + 1);
      return true;
    }
    do {
      const std::string name = take_name();
      if (skip("=")) {
        take_name();
        return false;
      }
      if (!token_.is("->") && !token_.is("--")) reading_.graph.add_vertex(name);
      mentions_.push_back(reading_.graph.key_of(name));
      while (skip(":")) take_name();  // A port is a place on the vertex.
    } while (skip(","));
    return true;
  }

  void read_attributes(Attributes* of_edges) {
    while (skip("[")) {
      while (!skip("]")) {
        const std::string name = take_name();
        if (!skip("=")) expected("'='");
        if (of_edges != nullptr && name == "weight" && reading_.options.weights) {
          of_edges->weight = weight_of(token_.text, input_);
        }
        std::string value = take_name();
        if (of_edges != nullptr && name == "label") {
          of_edges->label = value.empty() ? label_of_file(input_) : std::move(value);
        }
        if (!skip(",")) skip(";");
      }
    }
  }

  void add_edges(Operand tails, Operand heads, const Attributes& attributes) {
    if (reading_.options.weights && !attributes.weight) {
      input_.fail("with --weights, each edge needs the attribute 'weight'");
    }
    graphs::GraphBuilder& graph = reading_.graph;
    const graphs::Label label = graph.label_of(attributes.label);
    const double weight = attributes.weight.value_or(0);
    for (std::uint32_t tail = tails.begin; tail < tails.end; ++tail) {
      for (std::uint32_t head = heads.begin; head < heads.end; ++head) {
        graph.add_edge(mentions_[tail], mentions_[head], label, weight);
        if (heads.undirected) graph.add_edge(mentions_[head], mentions_[tail], label, weight);
      }
    }
  }

  Input& input_;
  const GraphReading& reading_;
  DotLexer lexer_;
  DotToken token_;
  CountedVector<graphs::GraphBuilder::Key> mentions_;  ///< Since the outermost statement began.
  CountedVector<Operand> operands_;                    ///< Of the statements that are open.
};

}  // namespace

void read_dot(Input& input, const GraphReading& reading) { DotReader(input, reading).run(); }

}  // namespace gramatrix::io
