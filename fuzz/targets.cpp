// A libFuzzer target for each reader. The variable FUZZ_TARGET names the one to run.
// Any input must give a result or a gramatrix::Error, soon and in little memory.
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <functional>
#include <map>

#include "api/grammar_files.hpp"
#include "api/notations.hpp"
#include "gramatrix/error.hpp"
#include "gramatrix/graph.hpp"
#include "io/assembly/readers.hpp"
#include "io/sequences/fasta_index.hpp"
#include "io/sequences/format.hpp"

namespace gramatrix {
namespace {

constexpr std::uint64_t kMemory = 64 << 20;

using FuzzTarget = std::function<void(std::string_view data)>;

void require(bool holds, const char* what) {
  if (holds) return;
  std::fprintf(stderr, "broken promise: %s\n", what);
  std::abort();
}

void ignore_warning(std::string_view /*message*/) {}

io::Input input_of(std::string_view data) {
  return io::Input::from_text(data, "<fuzz>", ignore_warning);
}

/// An empty `notation` is detected.
void fuzz_grammar(std::string_view data, const std::string& notation) {
  grammar::Source source = inline_grammar(data);
  // A bundled grammar can include only others, so no input opens a file.
  source.name = "<bundled>/fuzz";
  read_rules(source, {.notation = notation});
}

void fuzz_text(std::string_view data) {
  const std::string text = input_of(data).read_all(kMemory / 16);
  require(text.find('\r') == std::string::npos, "decoded text has no carriage return");
  io::Input lines = input_of(data);
  std::string joined;
  for (std::string_view line; lines.read_line(line);) joined.append(line).push_back('\n');
  require(joined == text || joined == text + "\n", "the lines make up the text");
}

void read_to_end(io::RecordReader& reader) {
  for (io::RecordHead head; reader.next_record(head);) {
    // A small buffer puts its borders everywhere.
    for (char block[7]; reader.read(block) == sizeof block;) continue;
  }
}

/// Sequence files and assembly graphs. `format` may be `Auto`.
void fuzz_sequences(std::string_view data, InputFormat format) {
  io::Input input = input_of(data);
  format = io::detect_format(input, format);
  if (io::is_assembly_graph(format)) {
    const Context context({.threads = 1, .max_memory = kMemory, .on_warning = ignore_warning});
    io::read_assembly_graph(input, format, {}, context);
    return;
  }
  const Alphabet alphabet = data.size() % 4 == 0 ? Alphabet::Text : Alphabet::Dna;
  read_to_end(*io::read_records(input, format, alphabet));
}

/// The data is the `.fai` of a fixed FASTA file, in the working directory.
void fuzz_fasta_index(std::string_view data) {
  static const std::string path = "indexed-" + std::to_string(getpid()) + ".fa";
  std::ofstream(path) << ">a\nACGT\nAC\n>b\nGGGG\n";
  std::ofstream(path + ".fai") << data;
  const auto index = io::FastaIndex::find(path, ignore_warning);
  if (!index || index->entries().empty()) return;
  const std::size_t last = index->entries().size() - 1;
  read_to_end(
      *index->read_from(last, index->entries()[last].length / 2, Alphabet::Dna, ignore_warning));
}

void fuzz_graph(std::string_view data, GraphFormat format) {
  const Graph graph = Graph::from_text(
      data, {.format = format,
             .reverse_edges = data.size() % 2 == 0,
             .run = {.threads = 1, .max_memory = kMemory, .on_warning = ignore_warning}});
  for (Vertex vertex = 0; vertex < std::min(graph.vertex_count(), 64U); ++vertex) {
    require(graph.find_vertex(graph.vertex_name(vertex)) == vertex, "a name leads to its vertex");
  }
}

std::map<std::string, FuzzTarget> all_targets() {
  std::map<std::string, FuzzTarget> targets = {{"text", fuzz_text}, {"fai", fuzz_fasta_index}};
  const auto add = [&](const std::string& name, auto fuzz, auto format) {
    targets[name] = [=](std::string_view data) { fuzz(data, format); };
  };
  add("grammar", fuzz_grammar, "");
  for (const std::string& notation : notation_names()) add(notation, fuzz_grammar, notation);
  add("sequences", fuzz_sequences, InputFormat::Auto);
  add("gfa", fuzz_sequences, InputFormat::Gfa);
  add("fastg", fuzz_sequences, InputFormat::Fastg);
  add("bcalm", fuzz_sequences, InputFormat::Bcalm);
  add("edges", fuzz_graph, GraphFormat::EdgeList);
  add("mtx", fuzz_graph, GraphFormat::MatrixMarket);
  return targets;
}

/// Without a name, it lists the targets and exits.
FuzzTarget chosen_target() {
  const std::map<std::string, FuzzTarget> targets = all_targets();
  const char* name = std::getenv("FUZZ_TARGET");
  if (name != nullptr && targets.contains(name)) return targets.at(name);
  for (const auto& target : targets) std::puts(target.first.c_str());
  std::exit(name == nullptr ? 0 : 2);
}

FuzzTarget running_target;

}  // namespace
}  // namespace gramatrix

extern "C" int LLVMFuzzerInitialize(int* /*argc*/, char*** /*argv*/) {
  gramatrix::running_target = gramatrix::chosen_target();
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    gramatrix::running_target({reinterpret_cast<const char*>(data), size});
  } catch (const gramatrix::Error&) {
    // A refusal is a proper answer.
  }
  return 0;
}
