#include "cli/grammar_list.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <map>

#include "cli/messages.hpp"
#include "gramatrix/error.hpp"

namespace gramatrix::cli {
namespace {

namespace fs = std::filesystem;

/// Hidden files and folders within are left out, and so are the indexes of a pressed model file.
std::vector<fs::path> grammar_files(const fs::path& path) {
  std::error_code error;
  if (!fs::is_directory(path, error)) return {path};
  std::vector<fs::path> files;
  for (const fs::directory_entry& entry : fs::directory_iterator(path, error)) {
    const bool is_index = entry.path().extension().string().starts_with(".i1") &&
                          fs::exists(fs::path(entry.path()).replace_extension(), error);
    if (entry.path().filename().string().starts_with('.') || is_index) continue;
    if (entry.is_directory(error)) {
      print_warning(fmt::format("{}: a folder within a folder is left out", entry.path().string()));
    } else {
      files.push_back(entry.path());
    }
  }
  if (files.empty()) throw InputError(path.string() + ": the folder has no file to read");
  std::ranges::sort(files);
  return files;
}

}  // namespace

std::vector<NamedGrammar> load_grammars(const std::vector<std::string>& paths,
                                        const CommonArguments& common) {
  std::vector<NamedGrammar> grammars;
  std::map<std::string, std::string> path_by_name;
  for (const std::string& path : paths) {
    for (const fs::path& file : grammar_files(path)) {
      const std::string name = file.stem().string();
      const auto [first, is_new] = path_by_name.try_emplace(name, file.string());
      if (!is_new) {
        print_warning(fmt::format("the hits of {} and of {} are all named '{}'", first->second,
                                  file.string(), name));
      }
      grammars.push_back({name, common.load_grammar(file.string())});
    }
  }
  return grammars;
}

}  // namespace gramatrix::cli
