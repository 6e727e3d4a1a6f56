#pragma once

#include <stdexcept>

namespace gramatrix {

/// The base of everything that the library throws. `what()` is a complete message for the user;
/// where a file is at fault it starts with `file:line:`.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A bad grammar, input file or option. The command exits with status 2.
class InputError : public Error {
 public:
  using Error::Error;
};

/// A limit was reached or a resource (memory, disk, device) failed. The command exits with 3.
class LimitError : public Error {
 public:
  using Error::Error;
};

/// The work stopped because `RunOptions::cancel` was set.
class Cancelled : public Error {
 public:
  Cancelled() : Error("cancelled") {}
};

}  // namespace gramatrix
