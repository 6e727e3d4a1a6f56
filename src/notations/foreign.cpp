#include "notations/foreign.hpp"

#include <algorithm>
#include <array>
#include <span>

#include "grammar/names.hpp"
#include "notations/cursor.hpp"
#include "notations/solvers/productions.hpp"
#include "support/text.hpp"

namespace gramatrix::notations {
namespace {

using Line = std::string_view;
using solvers::pieces;

/// The first lines of a file that hold more than a comment.
class Sample {
 public:
  explicit Sample(const Source& source) : name_(source.name) {
    constexpr std::size_t kLines = 400, kLineBytes = 400;
    std::string_view closing;
    for (std::string_view text = source.text; !text.empty() && lines_.size() < kLines;) {
      const Line line = trim(pop_line(text));
      if (closing.empty() && line.starts_with("/*")) closing = "*/";
      if (closing.empty() && line.starts_with("(*")) closing = "*)";
      if (closing.empty() && !line.empty() && !line.starts_with("//")) {
        lines_.push_back(trim(line.substr(0, std::min(line.find(" //"), kLineBytes))));
      }
      if (line.find(closing) != Line::npos) closing = {};
    }
  }

  bool is_named(std::string_view extension) const { return name_.ends_with(extension); }
  Line first() const { return lines_.empty() ? "" : lines_[0]; }
  std::size_t size() const { return lines_.size(); }
  std::size_t count(auto test) const { return std::ranges::count_if(lines_, test); }
  bool has(auto test) const { return count(test) != 0; }
  bool has_start(std::string_view start) const {
    return has([&](Line line) { return line.starts_with(start); });
  }

 private:
  std::string_view name_;
  std::vector<Line> lines_;
};

bool holds(Line line, std::string_view part) { return line.find(part) != Line::npos; }
bool only(Line line, std::string_view letters) {
  return line.find_first_not_of(letters) == Line::npos;
}

/// Whether `line` starts with a name and then `sign`.
bool has_head(Line line, std::string_view sign) {
  return holds(line, sign) && is_name(trim(line.substr(0, line.find(sign))));
}

bool is_antlr(const Sample& file) {
  std::vector<Line> words = pieces(file.first().substr(0, file.first().find(';')), " \t");
  if (!words.empty() && (words[0] == "lexer" || words[0] == "parser")) words.erase(words.begin());
  const bool declares = words.size() == 2 && words[0] == "grammar" && is_name(words[1]);
  return file.is_named(".g4") || (declares && holds(file.first(), ";")) || file.has([](Line line) {
    return (line.starts_with("fragment ") && has_head(line.substr(9), ":")) ||
           (has_head(line, ":") && (holds(line, "-> skip") || holds(line, "-> channel(")));
  });
}

bool is_lark(const Sample& file) {
  const auto has_alias = [](Line line) {
    return (has_head(line, ":") || line.starts_with('|')) && holds(line, "\"") &&
           holds(line, " -> ") && is_name(line.substr(line.rfind(" -> ") + 4));
  };
  const auto is_inlined = [](Line line) {
    return line.starts_with('?') && has_head(line.substr(1), ":");
  };
  return file.is_named(".lark") || file.has_start("%import") || file.has_start("%ignore") ||
         file.has(has_alias) || file.has(is_inlined);
}

/// Braces around a literal or the name of a rule, where YARD would see action code.
bool repeats_in_braces(const Sample& file) {
  if (!has_head(file.first(), "=") && !has_head(file.first(), "::=")) return false;
  return file.has([&](Line line) {
    const std::size_t brace = line.find('{');
    if (brace == Line::npos || brace == 0 || !is_space(line[brace - 1])) return false;
    const std::vector<Line> words = pieces(line.substr(brace), "{}(, \t");
    return !words.empty() && (words[0][0] == '"' || words[0][0] == '\'' || file.has([&](Line rule) {
      return pieces(rule, " \t:=").size() > 1 && pieces(rule, " \t:=")[0] == words[0] &&
             (has_head(rule, "=") || has_head(rule, "::="));
    }));
  });
}

bool has_commas(const Sample& file) {
  return has_head(file.first(), "=") &&
         file.has([](Line line) { return holds(line, ", ") && line.ends_with(';'); });
}

bool is_weight_matrix(const Sample& file) {
  const std::size_t rows = file.count([](Line line) {
    const std::vector<Line> words = pieces(line, " \t[]|:,");
    const auto numbers = std::ranges::count_if(words, [](Line word) {
      return only(word, "0123456789.-+eE") && word.find_first_of("0123456789") != Line::npos;
    });
    return numbers >= 3 && numbers + 1 >= std::ssize(words) &&
           (words[0].size() == 1 || !is_name(words[0]));
  });
  const bool starts_with_rule = std::ranges::any_of(
      std::array{":", "=", "->", "→"}, [&](Line sign) { return has_head(file.first(), sign); });
  return file.first().starts_with("MEME version") || (rows >= 4 && !starts_with_rule) ||
         (rows == 4 && file.has_start("A:") && file.has_start("C:") && file.has_start("G:"));
}

bool is_alignment(const Sample& file) {
  const Line first = file.first();
  const auto is_gapped = [](Line line) { return holds(line, "-") && only(line, "ACGTUNacgtun-."); };
  return first.starts_with("# STOCKHOLM") || (first.starts_with("CLUSTAL") && file.size() > 1) ||
         first.starts_with("MUSCLE (") || (first.starts_with('>') && file.has(is_gapped));
}

bool is_sequence_file(const Sample& file) {
  const Line first = file.first();
  return first.starts_with('>') || first.starts_with('@') || first.starts_with("LOCUS   ");
}

bool is_patscan(const Sample& file) {
  return file.has([](Line line) {
    return std::ranges::any_of(pieces(line, " \t="), [](Line word) {
      const bool is_gap = holds(word, "...") && is_digit(word[0]) && only(word, "0123456789.");
      const bool has_errors = word.ends_with(']') && std::ranges::count(word, ',') == 2;
      return is_gap || has_errors || holds(word, "~p");
    });
  });
}

bool is_prosite(const Sample& file) {
  const std::vector<Line> elements = pieces(file.first(), "-");
  return file.has_start("PA   ") ||
         (elements.size() > 1 && std::ranges::all_of(elements, [](Line e) {
            const Line residues = e.substr(0, e.find('('));
            return only(e, "ABCDEFGHIJKLMNOPQRSTUVWXYZx[]{}()<>,.0123456789") &&
                   (residues.size() == 1 || residues.find_first_of("[{<>.") != Line::npos);
          }));
}

bool is_peg(const Sample& file) {
  return file.is_named(".pest") || file.is_named(".pegjs") || file.is_named(".peg") ||
         file.has([](Line line) { return has_head(line, "<-") || has_head(line, "←"); });
}

struct Signature {
  bool (*matches)(const Sample& file);
  Foreign foreign;
};

constexpr std::string_view kRewriteEbnf =
    "write x* for { x } and leave out the commas, and YARD reads it";

constexpr auto kSignatures = std::to_array<Signature>({
    {is_antlr,
     {"an ANTLR grammar", "write its rules in YARD, with /regular expressions/ for the lexer's",
      true}},
    {is_lark,
     {"a Lark grammar", "write its rules in YARD, without directives, prefixes and aliases", true}},
    {repeats_in_braces, {"ISO or Wirth's EBNF", kRewriteEbnf, true}},
    {is_alignment,
     {"an alignment",
      "build a covariance model from it with Infernal's cmbuild, and search with that", true}},
    {[](const Sample& file) { return file.first().starts_with("HMMER"); },
     {"a profile of HMMER", "search with HMMER, or build a model from its alignment with cmbuild",
      false}},
    {is_weight_matrix,
     {"a weight matrix",
      "write each column as a choice with costs, as in (A@0.2 | C@3), and give --max-cost", true}},
    {is_sequence_file,
     {"a file of sequences", "the grammar comes first, and then the inputs", false}},
    {is_patscan,
     {"a PatScan pattern", "write it as an RNAMotif descriptor or in YARD, where 4...8 is .*[4..8]",
      false}},
    {is_prosite,
     {"a PROSITE pattern", "write it as a regular expression: C-x(2,4)-{P} is /C.{2,4}[^P]/",
      false}},
    {is_peg,
     {"a parsing expression grammar", "its choice is ordered, so it has to be rewritten for YARD",
      false}},
    {[](const Sample& file) { return file.first().starts_with('<') && holds(file.first(), "::="); },
     {"BNF", "leave out the angle brackets and quote the terminals, and YARD reads it", false}},
    {has_commas, {"ISO EBNF", kRewriteEbnf, false}},
});

}  // namespace

std::optional<Foreign> foreign_notation(const Source& source) {
  const Sample file(source);
  for (const Signature& signature : kSignatures) {
    if (signature.matches(file)) return signature.foreign;
  }
  return std::nullopt;
}

}  // namespace gramatrix::notations
