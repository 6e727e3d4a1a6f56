#include "gramatrix/table.hpp"

#include <fmt/core.h>

#include "api/rules_of.hpp"
#include "gramatrix/error.hpp"
#include "io/arrays/numpy.hpp"
#include "io/arrays/png.hpp"
#include "io/bytes/compressor.hpp"
#include "tables/table_job.hpp"

namespace gramatrix {
namespace {

std::string_view as_chars(const std::vector<std::uint8_t>& cells) {
  return {reinterpret_cast<const char*>(cells.data()), cells.size()};
}

bool names_rules(const TableOptions& options) {
  return options.all_rules || !options.rules.empty();
}

TableFormat table_format_of(std::string_view path) {
  path = io::without_compression_suffix(path);
  if (path.ends_with(".npy")) return TableFormat::Npy;
  if (path.ends_with(".npz")) return TableFormat::Npz;
  if (path.ends_with(".png")) return TableFormat::Png;
  throw InputError("give -o a file that ends in .npy, .npz or .png, or name a --format");
}

Tables all_tables(tables::TableJob& job) {
  Tables result{.records = job.record_names(), .rules = job.rule_names()};
  const std::size_t records = result.records.size();
  for (std::size_t k = 0; k < records; ++k) result.lengths.push_back(job.length_of(k));
  const auto [rows, columns] = job.shape_for(job.longest());
  result.shape = {records, result.rules.size(), rows, columns};
  result.cells = job.fill(0, records, /*uniform=*/true);
  return result;
}

/// Only a few records' tables are in memory at a time.
void write_npz(tables::TableJob& job, const TableOptions& options, Output& output) {
  constexpr double kCellsAtOnce = 1 << 24;
  const double most = options.run.max_memory == 0
                          ? kCellsAtOnce
                          : std::min(kCellsAtOnce, static_cast<double>(options.run.max_memory) / 4);
  const std::vector<std::string>& records = job.record_names();
  io::NpzWriter archive(output);
  for (std::size_t first = 0, last = 0; first < records.size(); first = last) {
    double total = job.cells_for(job.length_of(last++));
    while (last < records.size() && (total += job.cells_for(job.length_of(last))) <= most) ++last;
    const std::vector<std::uint8_t> cells = job.fill(first, last, /*uniform=*/false);
    std::string_view rest = as_chars(cells);
    for (std::size_t record = first; record < last; ++record) {
      const std::array<std::uint64_t, 2> shape = job.shape_for(job.length_of(record));
      for (const std::string& rule : job.rule_names()) {
        archive.add(io::plain_member_name(records[record]) +
                        (names_rules(options) ? "/" + io::plain_member_name(rule) : ""),
                    shape, rest.substr(0, shape[0] * shape[1]));
        rest.remove_prefix(shape[0] * shape[1]);
      }
    }
  }
  archive.finish();
}

void write_one_array(tables::TableJob& job, TableFormat format, const TableOptions& options,
                     Output& output) {
  if (const std::size_t records = job.record_names().size();
      format != TableFormat::Batch && records != 1) {
    throw InputError(fmt::format(
        "this format holds one record, and the input has {}; write a .npz file, or use --format "
        "batch to stack them in a .npy file",
        records));
  }
  if (format == TableFormat::Png && job.rule_names().size() != 1) {
    throw InputError("a picture shows one rule; choose it with --rule, or write a .npz file");
  }
  const Tables tables = all_tables(job);
  if (format == TableFormat::Png) {
    return io::write_png(output, tables.shape[2], tables.shape[3], as_chars(tables.cells));
  }
  std::vector<std::uint64_t> shape;
  if (format == TableFormat::Batch) shape.push_back(tables.shape[0]);
  if (names_rules(options)) shape.push_back(tables.shape[1]);
  shape.insert(shape.end(), {tables.shape[2], tables.shape[3]});
  output.write(io::npy_header(shape));
  output.write(as_chars(tables.cells));
}

}  // namespace

Tables parse_tables(const Grammar& grammar, const Sequences& sequences,
                    const TableOptions& options) {
  tables::TableJob job(rules_of(grammar), sequences, options);
  return all_tables(job);
}

void write_tables(const Grammar& grammar, const Sequences& sequences, const std::string& path,
                  TableFormat format, const TableOptions& options) {
  if (format == TableFormat::Auto) format = table_format_of(path);
  Output output(path);
  tables::TableJob job(rules_of(grammar), sequences, options);
  if (format == TableFormat::Npz) {
    write_npz(job, options, output);
  } else {
    write_one_array(job, format, options, output);
  }
  output.commit();
}

}  // namespace gramatrix
