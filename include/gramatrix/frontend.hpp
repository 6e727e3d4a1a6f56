#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "gramatrix/grammar.hpp"
#include "gramatrix/graph.hpp"
#include "gramatrix/sequences.hpp"

/// For programs that take options from people, as the command and the Python package do.
namespace gramatrix::frontend {

/// The values of `GrammarOptions::notation`.
std::vector<std::string> notations();

enum class Task { Search, Parse, Reach, Paths };

/// The values of `RunOptions::algorithm` beside `auto`.
std::vector<std::string> algorithms(Task task);

/// The bytes that a job with these options may use.
std::uint64_t memory_limit(const RunOptions& options);

/// `512M`, `1.5GiB`, `4gb` or plain bytes. Every unit is a power of 1024. Anything else is an
/// `InputError` that names `option`.
std::uint64_t parse_size(std::string_view option, const std::string& text);

/// "; did you mean 'x'?" for the candidate nearest to `word`, or "" if none is near.
std::string suggestion(std::string_view word, std::span<const std::string> candidates);

/// `text` as it stands between the quotes of a JSON string.
std::string json_text(std::string_view text);

/// The vertices that `text` gives: a name, a list of names, or a file of them. An unknown name is
/// an `InputError` that names `option`.
std::vector<Vertex> parse_vertices(std::string_view option, const std::string& text,
                                   const Graph& graph, const RunOptions& run = {});

/// The alphabet for a string that has no format to go by: the one that the notation states, else
/// DNA if every terminal is a nucleotide code in upper case, and else text.
Alphabet plain_alphabet(const Grammar& grammar);

/// Whether any of the inputs is an assembly graph. It reads the start of each file.
bool has_assembly_graph(const Sequences& sequences, InputFormat format = InputFormat::Auto);

}  // namespace gramatrix::frontend
