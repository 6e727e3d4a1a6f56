#include "api/grammar_files.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <optional>

#include "api/model_files.hpp"
#include "gramatrix/error.hpp"
#include "grammar/limits.hpp"
#include "io/input.hpp"
#include "support/embedded.hpp"
#include "support/text.hpp"

namespace gramatrix {

namespace embedded {
std::span<const EmbeddedFile> grammars();
}

namespace {

namespace fs = std::filesystem;

/// The folder that messages show for bundled grammars. Nothing on disk is beside them.
constexpr std::string_view kBundledFolder = "<bundled>/";

io::Warn keep_warning(grammar::Source& source) {
  return [&source](std::string_view message) { source.warning = message; };
}

std::optional<grammar::Source> from_disk(const fs::path& path) {
  std::error_code ignored;
  if (!fs::exists(path, ignored) || fs::is_directory(path, ignored)) return std::nullopt;
  grammar::Source source{path.lexically_normal().string()};
  source.text = read_grammar_file(path, grammar::kMaxSourceBytes, keep_warning(source));
  return source;
}

grammar::Source from_bundle(const std::string& name) {
  for (const EmbeddedFile& file : embedded::grammars()) {
    if (file.name == name || file.name == name + ".yrd" || file.name == name + ".mcfg") {
      return {fmt::format("{}{}", kBundledFolder, file.name), std::string(file.text)};
    }
  }
  const std::vector<std::string> names = bundled_grammar_names();
  std::string hint = suggestion(name, names);
  if (std::ranges::count(names, name + ".descr") != 0) {
    hint = fmt::format("; did you mean '{}.descr'?", name);
  }
  throw InputError(fmt::format("{}: no such file or bundled grammar{}", name, hint));
}

}  // namespace

grammar::Source inline_grammar(std::string_view text) {
  grammar::Source source{"<grammar>"};
  source.text = io::Input::from_text(text, source.name, keep_warning(source))
                    .read_all(grammar::kMaxSourceBytes);
  return source;
}

grammar::Source find_grammar(const std::string& path_or_name) {
  std::optional<grammar::Source> source = from_disk(pressed_models_or(path_or_name));
  return source ? std::move(*source) : from_bundle(path_or_name);
}

grammar::Source find_included(const std::string& name, const grammar::Source& from) {
  if (from.name.starts_with(kBundledFolder)) return from_bundle(name);
  std::optional<grammar::Source> source = from_disk(fs::path(from.name).parent_path() / name);
  return source ? std::move(*source) : from_bundle(name);
}

std::string_view extension_of(std::string_view name) {
  for (const std::string_view packed : {".gz", ".bz2", ".xz", ".zst"}) {
    if (name.ends_with(packed)) name.remove_suffix(packed.size());
  }
  const std::size_t dot = name.find_last_of("./");
  return dot != std::string_view::npos && name[dot] == '.' ? name.substr(dot) : "";
}

std::vector<std::string> bundled_grammar_names() {
  std::vector<std::string> names;
  for (const EmbeddedFile& file : embedded::grammars()) {
    const bool goes_by_stem = file.name.ends_with(".yrd") || file.name.ends_with(".mcfg");
    names.emplace_back(goes_by_stem ? file.name.substr(0, file.name.rfind('.')) : file.name);
  }
  return names;
}

}  // namespace gramatrix
