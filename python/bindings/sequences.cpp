#include <nanobind/stl/pair.h>

#include "gramatrix/frontend.hpp"
#include "gramatrix/table.hpp"
#include "hit_columns.hpp"
#include "job.hpp"

NB_MAKE_OPAQUE(std::vector<gramatrix::NamedGrammar>)

namespace gramatrix::python {
namespace {

using Grammars = std::vector<NamedGrammar>;

/// Each item is (name, grammar).
Grammars grammars_of(const nb::list& items) {
  Grammars grammars;
  for (const nb::handle item : items)
    grammars.push_back({bytes_of(item[0]), nb::cast<Grammar>(item[1])});
  return grammars;
}

/// Each source is (kind, name, data), as `gramatrix._inputs` makes them.
Sequences sequences_of(const nb::list& sources) {
  Sequences sequences;
  for (const nb::handle source : sources) {
    const std::string kind = bytes_of(source[0]);
    std::string data = bytes_of(source[2]);
    if (kind == "file") {
      sequences.add_file(std::move(data));
    } else if (kind == "contents") {
      sequences.add_text(std::move(data));
    } else {
      sequences.add_record(bytes_of(source[1]), std::move(data));
    }
  }
  return sequences;
}

/// Reads the last of the keywords.
SearchOptions search_options(Job& job, Keywords& keywords) {
  SearchOptions options{.input = keywords.sequence_options(), .run = job.options(keywords)};
  keywords.read("min_len", options.min_length);
  keywords.read("max_len", options.max_length, 1);
  keywords.choose("strand", options.strands,
                  {{"auto", Strands::Auto},
                   {"both", Strands::Both},
                   {"forward", Strands::Forward},
                   {"reverse", Strands::Reverse}});
  keywords.read("circular", options.circular);
  keywords.read("follow_topology", options.follow_topology);
  keywords.read("min_bits", options.min_bits);
  keywords.read("max_evalue", options.max_evalue);
  keywords.read("db_size", options.database_megabases);
  keywords.read("exhaustive", options.exhaustive);
  keywords.read("skip_masked", options.skip_masked);
  keywords.choose("select", options.select,
                  {{"all", Select::All},
                   {"longest", Select::Longest},
                   {"best", Select::Best},
                   {"disjoint", Select::Disjoint}});
  keywords.read("text", options.with_text);
  keywords.read("structure", options.with_structure);
  keywords.read("max_walks", options.max_walks, 1);
  keywords.read("overlap", options.overlap);
  if (const nb::object report = keywords.take("report"); !report.is_none()) {
    options.report = bytes_of(nb::module_::import_("os").attr("fsencode")(report));
  }
  if (const nb::object shard = keywords.take("shard"); !shard.is_none()) {
    std::pair<std::uint64_t, std::uint64_t> part;
    if (!nb::try_cast(shard, part)) throw nb::type_error("shard takes a pair such as (2, 8)");
    options.shard = {part.first, part.second};
  }
  keywords.finish();
  return options;
}

template <typename Searched>
nb::dict search_columns(Job& job, const Searched& grammar, const nb::list& sources,
                        const nb::dict& given) {
  Keywords keywords(given);
  const SearchOptions options = search_options(job, keywords);
  const Sequences sequences = sequences_of(sources);
  HitColumns columns(options, std::is_same_v<Searched, Grammars>);
  const HitCallback collect = [&](std::span<const Hit> hits) { columns.add(hits); };
  job.run([&] { search(grammar, sequences, collect, options); });
  return std::move(columns).release();
}

template <typename Searched>
std::uint64_t count_search(Job& job, const Searched& grammar, const nb::list& sources,
                           const nb::dict& given) {
  Keywords keywords(given);
  const SearchOptions options = search_options(job, keywords);
  const Sequences sequences = sequences_of(sources);
  std::uint64_t count = 0;
  job.run([&] { count = count_hits(grammar, sequences, options); });
  return count;
}

template <typename Searched>
std::uint64_t write_search(Job& job, const Searched& grammar, const nb::list& sources,
                           const nb::bytes& output, const nb::dict& given) {
  Keywords keywords(given);
  HitFormat format = HitFormat::Auto;
  keywords.choose("format", format,
                  {{"auto", HitFormat::Auto},
                   {"bed", HitFormat::Bed},
                   {"gff3", HitFormat::Gff3},
                   {"tsv", HitFormat::Tsv},
                   {"jsonl", HitFormat::JsonLines},
                   {"fasta", HitFormat::Fasta},
                   {"gaf", HitFormat::Gaf},
                   {"tblout", HitFormat::Tblout},
                   {"rnamotif", HitFormat::RnaMotif}});
  const SearchOptions options = search_options(job, keywords);
  const Sequences sequences = sequences_of(sources);
  const std::string path = bytes_of(output);
  std::uint64_t count = 0;
  job.run([&] { count = write_hits(grammar, sequences, path, format, options); });
  return count;
}

bool has_assembly_graph(const nb::list& sources, const nb::dict& given) {
  const InputFormat format = Keywords(given).sequence_options().format;
  return frontend::has_assembly_graph(sequences_of(sources), format);
}

nb::list check_records(Job& job, const Grammar& grammar, const nb::list& sources,
                       const nb::dict& given) {
  Keywords keywords(given);
  const CheckOptions options{keywords.sequence_options(), job.options(keywords)};
  keywords.finish();
  const Sequences sequences = sequences_of(sources);
  std::vector<std::pair<std::string, bool>> verdicts;
  const VerdictCallback collect = [&](std::string_view record, bool accepted) {
    verdicts.emplace_back(record, accepted);
  };
  job.run([&] { check(grammar, sequences, collect, options); });
  nb::list list;
  for (const auto& [record, accepted] : verdicts) {
    list.append(nb::make_tuple(to_str(record), accepted));
  }
  return list;
}

nb::tuple make_tables(Job& job, const Grammar& grammar, const nb::list& sources,
                      const nb::dict& given) {
  Keywords keywords(given);
  TableOptions options{.input = keywords.sequence_options(), .run = job.options(keywords)};
  keywords.read("rules", options.rules);
  keywords.read("all_rules", options.all_rules);
  keywords.read("max_len", options.max_length, 1);
  keywords.choose("layout", options.layout,
                  {{"square", TableLayout::Square}, {"band", TableLayout::Band}});
  keywords.read("pad_to", options.pad_to);
  keywords.finish();
  const Sequences sequences = sequences_of(sources);
  Tables tables;
  job.run([&] { tables = parse_tables(grammar, sequences, options); });
  const auto [records, rules, rows, columns] = tables.shape;
  return nb::make_tuple(nb::make_tuple(records, rules, rows, columns),
                        to_array<std::uint8_t>(std::move(tables.cells)), to_list(tables.records),
                        to_list(tables.rules), to_array<std::int64_t>(std::move(tables.lengths)));
}

template <typename Searched>
void bind_search(nb::module_& module) {
  module.def("search", search_columns<Searched>);
  module.def("count", count_search<Searched>);
  module.def("write", write_search<Searched>);
}

}  // namespace

void bind_sequences(nb::module_& module) {
  nb::class_<Grammars>(module, "Grammars").def(nb::new_(&grammars_of));
  bind_search<Grammar>(module);
  bind_search<Grammars>(module);
  module.def("has_assembly_graph", has_assembly_graph);
  module.def("check", check_records);
  module.def("tables", make_tables);
}

}  // namespace gramatrix::python
