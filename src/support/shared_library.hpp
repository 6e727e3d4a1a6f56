#pragma once

#include <string_view>

namespace gramatrix {

/// A library that is loaded when first needed, so that the program starts fast and runs without it.
class SharedLibrary {
 public:
  /// `complaint` is the message for a library that is missing or too old, and must outlive this.
  SharedLibrary(const char* file, std::string_view complaint);

  /// Throws a LimitError with the complaint if there is no such function.
  template <typename Pointer>
  Pointer function(const char* name) const {
    return reinterpret_cast<Pointer>(symbol(name));
  }

 private:
  void* symbol(const char* name) const;

  void* handle_;
  std::string_view complaint_;
};

}  // namespace gramatrix
