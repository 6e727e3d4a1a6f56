#include "io/hits/rnamotif_rows.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>

namespace gramatrix::io {
namespace {

void append_field(std::string_view text, std::size_t width, std::string& out) {
  out.append(1 + width - std::min(width, text.size()), ' ').append(text);
}

void append_field(std::int64_t number, std::size_t width, std::string& out) {
  const fmt::format_int digits(number);
  append_field({digits.data(), digits.size()}, width, out);
}

}  // namespace

std::string RnamotifRows::header() const {
  std::string text = "#RM scored\n#RM descr";
  for (std::size_t index = 0; index < descriptor_.listed_count(); ++index) {
    const grammar::Descriptor::Element& element = descriptor_.listed(index);
    text += " " + element.type;
    if (element.tag.empty()) continue;
    text += "(tag='";
    for (const char character : element.tag) {
      if (character == '"' || character == '\\') text += '\\';
      text += character;
    }
    text += "')";
  }
  return fmt::format("{}\n#RM dfile {}\n", text, descriptor_.file);
}

void RnamotifRows::start_record(std::string_view name, std::string_view description) {
  opening_ = fmt::format(">{} {}\n{:<12}", name, description, name);
}

void RnamotifRows::append(const motifs::Placement& placement,
                          const motifs::Whereabouts& whereabouts, const motifs::ScoreValue& score,
                          std::string& out) const {
  using Type = motifs::ScoreValue::Type;
  out += opening_;
  if (score.type == Type::Integer) {
    append_field(score.integer, 8, out);
  } else if (score.type == Type::Real) {
    fmt::format_to(std::back_inserter(out), " {:8.3f}", score.real);
  } else {
    append_field(score.type == Type::Text ? score.text : "0.000", 8, out);
  }
  out += whereabouts.reverse ? " 1" : " 0";
  append_field(whereabouts.of_letter(placement.at.front()), 7, out);
  append_field(placement.at.back() - placement.at.front(), 4, out);
  for (std::size_t index = 0; index < descriptor_.listed_count(); ++index) {
    const std::string_view letters = placement.text(placement.listed(descriptor_, index));
    out += ' ';
    out += letters.empty() ? "." : letters;
  }
  out += '\n';
}

}  // namespace gramatrix::io
