// The C++ API of release 0.1.0. Programs written against it must still compile and mean the same,
// so this file is only ever added to.
#include <gtest/gtest.h>

#include <array>
#include <atomic>
#include <type_traits>
#include <typeinfo>

#include "gramatrix/devices.hpp"
#include "gramatrix/error.hpp"
#include "gramatrix/explain.hpp"
#include "gramatrix/grammar.hpp"
#include "gramatrix/graph.hpp"
#include "gramatrix/hit.hpp"
#include "gramatrix/options.hpp"
#include "gramatrix/parse.hpp"
#include "gramatrix/paths.hpp"
#include "gramatrix/reach.hpp"
#include "gramatrix/search.hpp"
#include "gramatrix/sequences.hpp"
#include "gramatrix/table.hpp"

namespace gramatrix {
namespace {

using std::optional, std::size_t, std::string, std::string_view, std::vector;
using u32 = std::uint32_t;
using u64 = std::uint64_t;

/// `Struct` starts with exactly these fields, so that braces fill them as they did.
template <typename Struct, typename... Types>
void expect_fields(std::type_identity_t<Types> Struct::*... fields) {
  const Struct value{Types{}...};
  size_t offset = 0;
  const auto expect_next = [&]<typename Type>(const Type& field) {
    offset = (offset + alignof(Type) - 1) / alignof(Type) * alignof(Type);
    EXPECT_EQ(static_cast<const void*>(&field), reinterpret_cast<const char*>(&value) + offset)
        << typeid(Struct).name() << " at byte " << offset;
    offset += sizeof(Type);  // NOLINT(bugprone-sizeof-expression): a field may be a pointer.
  };
  (expect_next(value.*fields), ...);
}

template <typename Enum>
void expect_numbered(std::initializer_list<Enum> values) {
  int number = 0;
  for (const Enum value : values)
    EXPECT_EQ(static_cast<int>(value), number++) << typeid(Enum).name();
}

TEST(ReleasedHeaders, EnumeratorsKeepTheirValues) {
  expect_numbered(
      {Alphabet::Auto, Alphabet::Dna, Alphabet::Protein, Alphabet::Text, Alphabet::Tokens});
  expect_numbered({InputFormat::Auto, InputFormat::Fasta, InputFormat::Fastq, InputFormat::GenBank,
                   InputFormat::Embl, InputFormat::Text, InputFormat::WholeText, InputFormat::Gfa,
                   InputFormat::Fastg, InputFormat::Bcalm});
  expect_numbered({Ambiguous::Auto, Ambiguous::Wildcard, Ambiguous::Match});
  expect_numbered({Strands::Auto, Strands::Both, Strands::Forward, Strands::Reverse});
  expect_numbered({Select::All, Select::Longest, Select::Best});
  expect_numbered({HitFormat::Auto, HitFormat::Bed, HitFormat::Gff3, HitFormat::Tsv,
                   HitFormat::JsonLines, HitFormat::Fasta, HitFormat::Gaf});
  expect_numbered({GraphFormat::Auto, GraphFormat::EdgeList, GraphFormat::MatrixMarket,
                   GraphFormat::NTriples, GraphFormat::Turtle, GraphFormat::RdfXml});
  expect_numbered({ColumnOrder::Auto, ColumnOrder::FromToLabel, ColumnOrder::FromLabelTo});
  expect_numbered({Header::Auto, Header::Present, Header::Absent});
  using Kind = TreeNode::Kind;
  expect_numbered({Kind::Rule, Kind::Text, Kind::Conjunct, Kind::Negation});
  using SourceKind = Sequences::Source::Kind;
  expect_numbered({SourceKind::File, SourceKind::Text, SourceKind::Records});
  expect_numbered({TreeFormat::Brackets, TreeFormat::Json, TreeFormat::Dot});
  expect_numbered({ForestFormat::Yard, ForestFormat::Json, ForestFormat::Dot});
  expect_numbered({TableLayout::Square, TableLayout::Band});
  expect_numbered({TableFormat::Auto, TableFormat::Npy, TableFormat::Batch, TableFormat::Npz,
                   TableFormat::Png});
  static_assert(static_cast<char>(Strand::Forward) == '+' &&
                static_cast<char>(Strand::Reverse) == '-');
}

TEST(ReleasedHeaders, OptionsKeepTheirFields) {
  using Vertices = optional<vector<Vertex>>;
  using R = RunOptions;
  expect_fields<R, unsigned, u64, string, string, std::function<void(string_view)>,
                std::function<void(double)>, const std::atomic<bool>*>(
      &R::threads, &R::max_memory, &R::algorithm, &R::backend, &R::on_warning, &R::on_progress,
      &R::cancel);
  expect_fields<GrammarOptions, string, string, optional<u32>>(
      &GrammarOptions::start, &GrammarOptions::notation, &GrammarOptions::max_cost);
  using I = SequenceOptions;
  expect_fields<I, InputFormat, Alphabet, Ambiguous>(&I::format, &I::alphabet, &I::ambiguous);
  expect_fields<Shard, u64, u64>(&Shard::index, &Shard::count);
  using S = SearchOptions;
  expect_fields<S, I, u64, u64, Strands, bool, bool, Select, Shard, bool, bool, string, u64,
                optional<u64>, std::function<void(const SearchedRecord&)>, R>(
      &S::input, &S::min_length, &S::max_length, &S::strands, &S::circular, &S::skip_masked,
      &S::select, &S::shard, &S::with_text, &S::with_structure, &S::report, &S::max_walks,
      &S::overlap, &S::on_record, &S::run);
  expect_fields<CheckOptions, I, R>(&CheckOptions::input, &CheckOptions::run);
  expect_fields<ParseOptions, I, R>(&ParseOptions::input, &ParseOptions::run);
  using T = TableOptions;
  expect_fields<T, I, vector<string>, bool, u64, TableLayout, u64, R>(
      &T::input, &T::rules, &T::all_rules, &T::max_length, &T::layout, &T::pad_to, &T::run);
  using E = ExplainOptions;
  expect_fields<E, string, Alphabet, u64, u64, R>(&E::show, &E::alphabet, &E::max_length,
                                                  &E::lookahead, &E::run);
  using G = GraphOptions;
  expect_fields<G, GraphFormat, ColumnOrder, Header, bool, optional<Grammar>, R>(
      &G::format, &G::columns, &G::header, &G::reverse_edges, &G::grammar, &G::run);
  expect_fields<ReachOptions, Vertices, Vertices, R>(&ReachOptions::from, &ReachOptions::to,
                                                     &ReachOptions::run);
  using P = PathOptions;
  expect_fields<P, Vertices, Vertices, optional<u64>, R>(&P::from, &P::to, &P::max_length, &P::run);
}

TEST(ReleasedHeaders, ResultsKeepTheirFields) {
  using Part = Annotation::Part;
  expect_fields<Part, string, u64, u64>(&Part::name, &Part::start, &Part::end);
  expect_fields<Annotation, string, vector<Part>>(&Annotation::structure, &Annotation::parts);
  expect_fields<Hit, string_view, u64, u64, u64, Strand, bool, u32, u64, string_view,
                std::shared_ptr<const Annotation>>(
      &Hit::record, &Hit::record_number, &Hit::start, &Hit::end, &Hit::strand, &Hit::more_walks,
      &Hit::score, &Hit::walk_length, &Hit::text, &Hit::annotation);
  expect_fields<SearchedRecord, string_view, u64>(&SearchedRecord::name, &SearchedRecord::length);
  expect_fields<Record, string, string>(&Record::name, &Record::text);
  using N = TreeNode;
  expect_fields<N, N::Kind, string_view, u64, u64, size_t>(&N::kind, &N::label, &N::start, &N::end,
                                                           &N::size);
  using J = Rejection;
  expect_fields<J, u64, u64, u64, string, vector<string>, string, string>(
      &J::position, &J::line, &J::column, &J::found, &J::expected, &J::message, &J::excerpt);
  expect_fields<Tables, vector<string>, vector<u64>, vector<string>, std::array<u64, 4>,
                vector<std::uint8_t>>(&Tables::records, &Tables::lengths, &Tables::rules,
                                      &Tables::shape, &Tables::cells);
  expect_fields<Edge, string, string, string>(&Edge::from, &Edge::to, &Edge::label);
  expect_fields<VertexPair, u32, u32>(&VertexPair::from, &VertexPair::to);
  expect_fields<PathStep, string_view, bool, u32>(&PathStep::label, &PathStep::reversed,
                                                  &PathStep::to);
  expect_fields<Path, u32, vector<PathStep>>(&Path::from, &Path::steps);
  using D = DeviceInfo;
  expect_fields<D, string, bool, unsigned, string>(&D::backend, &D::usable, &D::index,
                                                   &D::description);
  static_assert(std::is_base_of_v<std::runtime_error, Error> &&
                std::is_base_of_v<Error, InputError> && std::is_base_of_v<Error, LimitError> &&
                std::is_base_of_v<Error, Cancelled>);
  static_assert(std::is_same_v<decltype(devices()), vector<D>>);
}

TEST(ReleasedHeaders, SearchesStillRun) {
  const Grammar grammar = Grammar::load("gnra", {});
  EXPECT_TRUE(grammar.warnings().empty());
  EXPECT_FALSE(Grammar::bundled().empty());
  Sequences sequences;
  sequences.add_record("r", "TTGGCACCGAAAGGTGCCTT").add_text(">t\nACGT\n");
  EXPECT_EQ(Sequences().add_file("f").sources()[0].path_or_text, "f");
  u64 start = 0;
  const HitCallback on_hits = [&](std::span<const Hit> hits) {
    for (const Hit& hit : hits) start = hit.start;
  };
  EXPECT_EQ(search(grammar, sequences, on_hits, {}), 1);
  EXPECT_EQ(start, 2);
  EXPECT_EQ(count_hits(grammar, sequences, {}), 1);
  EXPECT_EQ(write_hits(grammar, sequences, "/dev/null", HitFormat::Bed, {}), 1);
  const VerdictCallback on_verdict = [](string_view, bool accepted) { EXPECT_FALSE(accepted); };
  EXPECT_FALSE(check(grammar, sequences, on_verdict, {}));
  EXPECT_EQ(parse_tables(grammar, sequences, {}).records, (vector<string>{"r", "t"}));
  write_tables(grammar, sequences, "/dev/null", TableFormat::Npz, {});
  EXPECT_FALSE(explain(grammar, {.show = explain_topics()[0]}).empty());
}

TEST(ReleasedHeaders, ParsesStillRun) {
  const Grammar grammar = Grammar::from_text("s: 'a' s?", {});
  const Forest forest = Parser(grammar, {}).parse("a");
  EXPECT_TRUE(forest.accepted() && !forest.rejection());
  EXPECT_EQ(forest.count(), "1");
  string text;
  const TextSink sink = [&](string_view part) { text += part; };
  Trees trees = forest.trees();
  const Tree tree = trees.next();
  EXPECT_EQ(tree[0], (TreeNode{TreeNode::Kind::Rule, "s", 0, 1, 2}));
  write_tree(tree, TreeFormat::Brackets, sink);
  forest.write(ForestFormat::Yard, sink);
  const ForestCallback on_forest = [&](string_view record, const Forest&) { text = record; };
  parse(grammar, Sequences().add_text("aa"), on_forest, {});
  EXPECT_EQ(text, "1");
}

TEST(ReleasedHeaders, QueriesStillRun) {
  const Grammar grammar = Grammar::from_text("a b");
  const vector<Edge> edges = {{"x", "y", "a"}, {"y", "z", "b"}};
  const Graph graph = Graph::from_edges(edges, {}, {});
  EXPECT_EQ(Graph::from_text("x y a", {}).edge_count(), 1);
  EXPECT_THROW(Graph::load("/no/such/file", {}), InputError);
  EXPECT_EQ(graph.vertex_count(), 3);
  EXPECT_EQ(graph.labels(), (vector<string>{"a", "b"}));
  const VertexPair pair{graph.find_vertex("x").value(), graph.find_vertex("z").value()};
  EXPECT_EQ(graph.vertex_name(pair.to), "z");
  EXPECT_EQ(reach(grammar, graph, {}), vector{pair});
  reach(grammar, graph, {}, PairSink([&](std::span<const VertexPair> pairs) {
          for (const auto [from, to] : pairs) EXPECT_EQ((VertexPair{from, to}), pair);
        }));
  EXPECT_EQ(count_pairs(grammar, graph, {}), 1);
  EXPECT_EQ(reached_vertices(grammar, graph, {}), vector{pair.to});
  Paths paths(grammar, graph, {});
  EXPECT_EQ(paths.next()->steps.size(), 2);
  EXPECT_EQ(count_paths(grammar, graph, {}), "1");
  write_path_forest(grammar, graph, {}, ForestFormat::Json, [](string_view) {});
}

}  // namespace
}  // namespace gramatrix
