#include "search/input_size.hpp"

#include "io/assembly/readers.hpp"
#include "io/sequences/format.hpp"
#include "search/source.hpp"

namespace gramatrix::searching {

Sequences rereadable(const Sequences& sequences, Reservation& memory, const Context& context) {
  using Kind = Sequences::Source::Kind;
  Sequences result;
  for (const Sequences::Source& source : sequences.sources()) {
    const std::string& path = source.path_or_text;
    if (source.kind == Kind::Records) {
      for (const Record& record : source.records) result.add_record(record.name, record.text);
    } else if (source.kind == Kind::Text) {
      result.add_text(source.path_or_text);
    } else if (!is_pipe(source)) {
      result.add_file(path);
    } else {
      std::string text =
          io::Input::open(path, warn_through(context)).read_all(context.memory_left() / 2);
      memory.resize(memory.bytes() + text.size());
      result.add_text(std::move(text));
    }
  }
  return result;
}

std::uint64_t count_letters(const Sequences& sequences, const SearchOptions& options,
                            const grammar::Rules& rules, const Context& context) {
  // The search reads them again, and warns then.
  const Context quiet({.threads = 1, .max_memory = context.memory_limit()});
  std::uint64_t letters = 0;
  for (const Sequences::Source& source : sequences.sources()) {
    OpenSource open(source, options.input, rules, quiet);
    if (io::is_assembly_graph(open.format())) {
      letters += io::read_assembly_graph(open.input(), open.format(), {options.overlap}, quiet)
                     .segments()
                     .bases.size();
      continue;
    }
    const std::unique_ptr<io::RecordReader> reader = open.records();
    for (io::RecordHead head; reader->next_record(head); context.poll()) letters += reader->skip();
  }
  return letters;
}

}  // namespace gramatrix::searching
