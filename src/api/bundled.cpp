#include "gramatrix/bundled.hpp"

#include <string_view>

#include "io/words.hpp"
#include "support/embedded.hpp"
#include "support/text.hpp"

namespace gramatrix {

namespace embedded {
std::span<const EmbeddedFile> grammars();
}

namespace {

/// The first sentence of the comment that `text` opens with, if any.
std::string opening_sentence(std::string_view text) {
  std::string comment;
  while (text.starts_with("//") || text.starts_with('#')) {
    const std::size_t mark = text.starts_with('#') ? 1 : 2;
    const std::string_view words = trim(io::take_line(text).substr(mark));
    if (words.empty()) break;
    comment.append(words).push_back(' ');
  }
  return std::string(trim(std::string_view(comment).substr(0, comment.find(". "))));
}

/// `name` may lack the file's extension, unless that is a descriptor's.
std::string sentence_of(const std::string& name) {
  for (const EmbeddedFile& file : embedded::grammars()) {
    const bool has_stem = file.name.starts_with(name + ".") && !io::contains(file.name, ".des");
    if (file.name == name || has_stem) return opening_sentence(file.text);
  }
  return "";
}

}  // namespace

std::string describe_bundled(const std::string& name) {
  const std::string own = sentence_of(name);
  // A descriptor without a comment says the same as the grammar of its name.
  return own.empty() ? sentence_of(name.substr(0, name.rfind('.'))) : own;
}

}  // namespace gramatrix
