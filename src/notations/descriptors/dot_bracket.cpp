#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <map>

#include "gramatrix/error.hpp"
#include "grammar/iupac.hpp"
#include "grammar/limits.hpp"
#include "notations/descriptors/descriptor_rules.hpp"
#include "notations/descriptors/descriptors.hpp"
#include "notations/descriptors/motif.hpp"
#include "support/text.hpp"

namespace gramatrix::notations::descriptors {
namespace {

constexpr std::uint32_t kUnpaired = kUnbounded;

/// The first word of each line that is no comment, up to one more than a motif has. What follows,
/// such as the energy that RNAfold prints, is left out.
std::vector<std::string_view> first_words(std::string_view text) {
  std::vector<std::string_view> words;
  while (!text.empty() && words.size() < 4) {
    const std::size_t end = std::min(text.find('\n'), text.size());
    const std::string_view line = trim(text.substr(0, end));
    const std::size_t from = line.starts_with('>') ? line.find_first_not_of("> \t") : 0;
    if (!line.empty() && line[0] != '#') {
      words.push_back(line.substr(0, line.find_first_of(" \t", from)));
    }
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  return words;
}

class DotBracketReader {
 public:
  explicit DotBracketReader(const Source& source)
      : source_(std::make_shared<const Source>(source)), name_(motif_name(source)) {}

  Rules run() && {
    read_lines();
    find_partners();
    std::map<std::uint32_t, std::uint32_t> helix_at;  // By the start of its 3' strand.
    for (std::uint32_t start = 0, end = 0; start < codes_.size(); start = end) {
      for (end = start + 1; end < codes_.size() && continues(end);) ++end;
      Descriptor::Element element = element_of(start, end);
      if (partner_[start] == kUnpaired) {
        element.type = "ss";
        element.name = fmt::format("s{}", ++singles_);
      } else if (partner_[start] > start) {
        element.type = "h5";
        element.helix = helix_at[partner_[end - 1]] = descriptor_.helices.size();
        descriptor_.helices.push_back({.tuples = pairs()});
      } else {
        element.type = "h3";
        element.helix = helix_at.at(start);
      }
      if (element.helix) {
        element.name = fmt::format("h{}", *element.helix + 1);
        descriptor_.helices[*element.helix].strands.push_back(descriptor_.elements.size());
      }
      descriptor_.elements.push_back(std::move(element));
      check_size(descriptor_.elements.size(), 0, source_);
    }
    return refined_by(std::move(descriptor_), name_, source_, {});
  }

 private:
  static BaseTuples pairs() {
    BaseTuples tuples;
    for (const std::string_view pair : {"AU", "CG", "GC", "UA", "GU", "UG"}) {
      tuples.push_back({bases_of(pair[0]), bases_of(pair[1])});
    }
    return tuples;
  }

  Location at(std::string_view line, std::size_t column = 0) const {
    return {source_, static_cast<std::uint32_t>(line.data() + column - source_->text.data())};
  }

  Bases bases_at(std::uint32_t column) const {
    return bases_of(static_cast<unsigned char>(codes_[column]));
  }

  void read_lines() {
    std::vector<std::string_view> lines = first_words(source_->text);
    if (!lines.empty() && (lines[0].starts_with('>') || lines.size() == 3)) {
      const std::string_view name = trim(lines[0].substr(lines[0].starts_with('>') ? 1 : 0));
      if (!name.empty()) name_ = name;
      lines.erase(lines.begin());
    }
    if (lines.size() < 2) {
      fail({source_}, "expected a name, a line of nucleotide codes and a line of brackets");
    }
    if (lines.size() > 2) {
      fail(at(lines[2]),
           "a query is one line of codes and one of brackets; give each its own file");
    }
    codes_ = lines[0];
    brackets_ = lines[1];
    if (codes_.size() > kMaxRepetition) fail(at(codes_), "this line is too long");
    for (std::uint32_t column = 0; column < codes_.size(); ++column) {
      if (bases_at(column) == 0) fail(at(codes_, column), "expected a nucleotide code");
    }
    if (brackets_.size() != codes_.size()) {
      fail(at(brackets_), fmt::format("this line is {} long, and the line of codes {}",
                                      brackets_.size(), codes_.size()));
    }
  }

  /// Each kind of bracket nests by itself, so kinds may cross.
  void find_partners() {
    constexpr std::string_view kOpening = "([{<ABCDEFGHIJKLMNOPQRSTUVWXYZ";
    constexpr std::string_view kClosing = ")]}>abcdefghijklmnopqrstuvwxyz";
    partner_.assign(codes_.size(), kUnpaired);
    std::vector<std::vector<std::uint32_t>> open(kOpening.size());
    for (std::uint32_t column = 0; column < brackets_.size(); ++column) {
      const char sign = brackets_[column];
      if (const std::size_t opens = kOpening.find(sign); opens < open.size()) {
        open[opens].push_back(column);
      } else if (const std::size_t closes = kClosing.find(sign); closes < open.size()) {
        if (open[closes].empty()) fail(at(brackets_, column), "this bracket closes none");
        join(open[closes].back(), column);
        open[closes].pop_back();
      } else if (std::string_view("._-,:~").find(sign) == std::string_view::npos) {
        fail(at(brackets_, column), "expected a bracket or a dot");
      }
    }
    for (const std::vector<std::uint32_t>& left : open) {
      if (!left.empty()) fail(at(brackets_, left.back()), "this bracket is not closed");
    }
  }

  void join(std::uint32_t five, std::uint32_t three) {
    const auto fits = [&](const std::vector<Bases>& pair) {
      return (pair[0] & bases_at(five)) != 0 && (pair[1] & bases_at(three)) != 0;
    };
    if (std::ranges::none_of(pairs(), fits)) {
      fail(at(brackets_, three), fmt::format("{} and {} cannot pair, so nothing would match",
                                             codes_[five], codes_[three]));
    }
    partner_[five] = three;
    partner_[three] = five;
  }

  /// Whether a column is in the same element as the one before.
  bool continues(std::uint32_t column) const {
    const std::uint32_t here = partner_[column], before = partner_[column - 1];
    if (here == kUnpaired || before == kUnpaired) return here == before;
    return before == here + 1 && before != column;
  }

  Descriptor::Element element_of(std::uint32_t start, std::uint32_t end) const {
    const Location where = at(brackets_, start);
    if (partner_[start] != kUnpaired && end - start > Descriptor::kMaxHelixLength) {
      throw LimitError(describe(
          where, fmt::format("a helix has at most {} pairs", Descriptor::kMaxHelixLength)));
    }
    StrandPattern pattern{.at_start = true, .at_end = true};
    for (std::uint32_t column = start; column < end; ++column) {
      pattern.atoms.push_back({.characters = characters_of(bases_at(column))});
    }
    return {.where = where, .min = end - start, .max = end - start, .pattern = std::move(pattern)};
  }

  std::shared_ptr<const Source> source_;
  std::string name_;
  std::string_view codes_;
  std::string_view brackets_;
  std::vector<std::uint32_t> partner_;
  Descriptor descriptor_;
  std::size_t singles_ = 0;
};

}  // namespace

bool is_dot_bracket(const Source& source) {
  if (source.name.ends_with(".dbn")) return true;
  const std::vector<std::string_view> lines = first_words(source.text);
  return lines.size() >= 3 && lines[0].starts_with('>') && lines[1].size() == lines[2].size() &&
         lines[2].find_first_of(".([{<") == 0;
}

Rules read_dot_bracket(const Source& source) { return DotBracketReader(source).run(); }

}  // namespace gramatrix::notations::descriptors
