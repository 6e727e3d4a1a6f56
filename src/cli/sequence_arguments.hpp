#pragma once

#include <string>
#include <vector>

#include "cli/command.hpp"
#include "gramatrix/sequences.hpp"

namespace gramatrix::cli {

/// INPUT, `--text`, and the flags of `SequenceOptions`.
class SequenceArguments {
 public:
  void add_to(Command& command);

  /// Each `--text`, then the files that `operands` name. Throws an InputError if there is neither.
  Sequences sequences(const std::vector<std::string>& operands) const;

  const SequenceOptions& options() const { return options_; }

 private:
  Sequences texts_;
  SequenceOptions options_;
};

}  // namespace gramatrix::cli
