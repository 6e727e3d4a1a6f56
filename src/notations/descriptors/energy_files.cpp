#include "notations/descriptors/energy_files.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <memory>

#include "notations/descriptors/rnamotif_lexer.hpp"

namespace gramatrix::notations::descriptors {
namespace {

/// In kcal/mol. It keeps every sum of energies far from overflow.
constexpr double kLargestEnergy = 10'000;

int hundredths(double energy) { return static_cast<int>(std::lround(100 * energy)); }

/// The files are pages for the eye, in which numbers follow lines that hold a mark.
class EnergyFile {
 public:
  explicit EnergyFile(Source source)
      : source_(std::make_shared<const Source>(std::move(source))), text_(source_->text) {}

  /// Moves to the line after the next one that holds `mark`.
  void pass(std::string_view mark) {
    at_ = text_.find(mark, at_);
    if (at_ == std::string_view::npos) {
      fail({source_, static_cast<std::uint32_t>(text_.size())}, "this table ends too soon");
    }
    at_ = std::min(text_.find('\n', at_), text_.size());
  }

  /// Empty at the end.
  std::string_view word() {
    while (at_ < text_.size() && text_[at_] <= ' ') ++at_;
    const std::size_t start = at_;
    while (at_ < text_.size() && text_[at_] > ' ') ++at_;
    return text_.substr(start, at_ - start);
  }

  double number() { return number_in(word()); }
  int energy() { return hundredths(number()); }

  int energy_or_dot() {
    const std::string_view text = word();
    return text == "." ? EnergyTables::kForbidden : hundredths(number_in(text));
  }

  /// `blocks` of `size` entries, each under a mark.
  EnergyTables::Table table(std::string_view mark, int blocks, int size) {
    EnergyTables::Table entries;
    for (int block = 0; block < blocks; ++block) {
      pass(mark);
      for (int i = 0; i < size; ++i) entries.push_back(energy_or_dot());
    }
    return entries;
  }

 private:
  double number_in(std::string_view text) const {
    double value = 0;
    const char* first = text.data() + (text.starts_with('+') ? 1 : 0);
    if (std::from_chars(first, text.data() + text.size(), value).ec != std::errc() ||
        !(std::abs(value) <= kLargestEnergy)) {
      fail({source_, static_cast<std::uint32_t>(at_ - text.size())}, "expected an energy");
    }
    return value;
  }

  std::shared_ptr<const Source> source_;
  std::string_view text_;
  std::size_t at_ = 0;
};

constexpr std::string_view kBelowStrands = "<--";
constexpr std::string_view kRule = "---";
constexpr std::string_view kArrow = "-->";

EnergyTables::Table stack_table(Source source) {
  return EnergyFile(std::move(source)).table(kBelowStrands, 4, 64);
}

/// These files begin with an example, and a dot in them is 0.
EnergyTables::Table interior_table(Source source, int blocks, int size) {
  EnergyFile file(std::move(source));
  file.pass(kBelowStrands);
  EnergyTables::Table table = file.table(kBelowStrands, blocks, size);
  std::ranges::replace(table, EnergyTables::kForbidden, 0);
  return table;
}

void read_special_loops(EnergyFile file, EnergyTables& tables) {
  file.pass(kRule);
  for (std::string_view loop = file.word(); !loop.empty(); loop = file.word()) {
    tables.special_loops.emplace(sequence_string(loop, false), file.energy());
  }
}

void read_constants(EnergyFile file, bool coaxial, EnergyTables& tables) {
  const auto next = [&] {
    file.pass(kArrow);
    return file.number();
  };
  tables.long_loop_factor = next();
  tables.most_asymmetry = hundredths(next());
  file.pass(kArrow);
  for (int& energy : tables.asymmetry) energy = file.energy();
  // The terms of junctions come twice: for `efn`, and then for `efn2`.
  if (coaxial) next();
  tables.junction = hundredths(next());
  tables.junction_base = file.energy();
  tables.junction_helix = file.energy();
  if (!coaxial) next();
  for (int* energy : {&tables.terminal_au, &tables.ggg_hairpin, &tables.poly_c_slope,
                      &tables.poly_c_intercept, &tables.poly_c_triloop}) {
    *energy = hundredths(next());
  }
  next();  // The cost of joining two molecules.
  tables.lopsided_rule = next() != 0;
}

}  // namespace

EnergyTables read_energy_tables(bool coaxial,
                                const std::function<Source(std::string_view name)>& open) {
  EnergyTables tables;
  tables.stack = stack_table(open("stack.dat"));
  tables.hairpin_mismatch = stack_table(open("tstackh.dat"));
  tables.interior_mismatch = stack_table(open("tstacki.dat"));
  tables.dangle = EnergyFile(open("dangle.dat")).table(kBelowStrands, 8, 16);
  tables.loop_lengths =
      EnergyFile(open("loop.dat")).table(kRule, 1, 4 * EnergyTables::kLongestLoop);
  tables.one_by_one = interior_table(open(coaxial ? "int11.dat" : "sint2.dat"), 6, 96);
  tables.one_by_two = interior_table(open(coaxial ? "int21.dat" : "asint1x2.dat"), 24, 96);
  tables.two_by_two = interior_table(open(coaxial ? "int22.dat" : "sint4.dat"), 36, 256);
  read_special_loops(EnergyFile(open("tloop.dat")), tables);
  read_special_loops(EnergyFile(open("triloop.dat")), tables);
  read_constants(EnergyFile(open("miscloop.dat")), coaxial, tables);
  if (coaxial) {
    tables.junction_mismatch = stack_table(open("tstackm.dat"));
    tables.coaxial = stack_table(open("coaxial.dat"));
    tables.coaxial_mismatch = stack_table(open("tstackcoax.dat"));
    tables.coaxial_stack = stack_table(open("coaxstack.dat"));
  }
  return tables;
}

}  // namespace gramatrix::notations::descriptors
