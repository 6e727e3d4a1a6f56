#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace gramatrix::io {

using EdgeFields = std::span<const std::string_view>;

/// Which field of an edge list's line holds what.
struct EdgeColumns {
  static constexpr std::size_t kAbsent = ~std::size_t{0};

  std::size_t from = 0, to = 1, label = 2;
  std::size_t index = 3;  ///< Of a label such as `call_i`. It counts only after such a label.
  std::size_t weight = kAbsent;
  std::size_t most = 3;  ///< A header may declare columns that are not used.
  bool named_indices = false;

  bool has_index(EdgeFields fields) const;
  bool fit(EdgeFields fields) const;

  /// The label with its index, which may be put together in `scratch`.
  std::string_view label_in(EdgeFields fields, std::string& scratch) const;

  /// Without a header, the weight gives way to an index: `from to call_i 7 weight`.
  std::string_view weight_in(EdgeFields fields) const {
    return fields[weight + (weight == index && fields.size() > most)];
  }

  /// Such as "from to label".
  std::string describe() const;
};

/// The first column whose name, apart from case and punctuation, is among `names`. Each of those
/// stands between spaces.
std::optional<std::size_t> find_column(EdgeFields header, std::string_view names);

/// The columns that a header names, if it is one. With `weights`, one of them may be the weight.
std::optional<EdgeColumns> columns_named(EdgeFields header, bool weights);

/// A finite number, as programs and spreadsheets write one.
std::optional<double> parse_weight(std::string_view text);

}  // namespace gramatrix::io
