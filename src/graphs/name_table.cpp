#include "graphs/name_table.hpp"

#include "gramatrix/error.hpp"

namespace gramatrix::graphs {

std::size_t NameTable::slot_of(std::string_view name) const {
  const std::size_t mask = slots_.size() - 1;
  std::size_t slot = std::hash<std::string_view>()(name) & mask;
  while (slots_[slot] != 0 && (*this)[slots_[slot] - 1] != name) slot = (slot + 1) & mask;
  return slot;
}

std::uint32_t NameTable::add(std::string_view name) {
  const std::size_t slot = slot_of(name);
  if (slots_[slot] != 0) return slots_[slot] - 1;
  if (size() == 1U << 31) throw LimitError("the graph has more than 2147483648 names");
  text_.append(name);
  starts_.push_back(text_.size());
  slots_[slot] = size();
  if (2 * std::size_t{size()} > slots_.size()) {
    slots_.assign(2 * slots_.size(), 0);
    for (std::uint32_t id = 0; id < size(); ++id) slots_[slot_of((*this)[id])] = id + 1;
  }
  return size() - 1;
}

std::optional<std::uint32_t> NameTable::find(std::string_view name) const {
  const std::uint32_t entry = slots_[slot_of(name)];
  return entry == 0 ? std::nullopt : std::optional(entry - 1);
}

}  // namespace gramatrix::graphs
