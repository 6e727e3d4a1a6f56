#include <fmt/core.h>
#include <raptor2/raptor2.h>

#include <cstdlib>
#include <cstring>
#include <exception>
#include <memory>

#include "gramatrix/error.hpp"
#include "io/graphs/readers.hpp"
#include "io/graphs/trig.hpp"
#include "io/limits.hpp"
#include "support/shared_library.hpp"

namespace gramatrix::io {
namespace {

/// Raptor pulls in libxml2 and libcurl, which take longer to load than most queries take to run.
const SharedLibrary& raptor() {
  static const SharedLibrary library(
      "libraptor2.so.0",
      "reading RDF needs the Raptor library, libraptor2.so.0 (Debian: libraptor2-0)");
  return library;
}

#define GRAMATRIX_RAPTOR(name) raptor().function<decltype(&raptor_##name)>("raptor_" #name)

template <typename Object>
std::unique_ptr<Object, void (*)(Object*)> raptor_owned(Object* object, void (*free)(Object*)) {
  if (object == nullptr) throw LimitError("the RDF parser could not start");
  return {object, free};
}

const unsigned char* as_raptor_text(const char* text) {
  return reinterpret_cast<const unsigned char*>(text);
}

/// The input is UTF-8 by now, whatever an XML declaration says.
void skip_xml_declaration(Input& input) {
  const std::string_view head = input.peek(256).substr(0, 256);
  const std::size_t end = head.find("?>");
  if (head.find("<?xml ") < end && end != std::string_view::npos) input.skip(end + 2);
}

/// Names the blank nodes of one file. Those that the file leaves unnamed become `genid1`, `genid2`
/// and so on, and the file may use such names too: whichever node comes second gets a `~` added,
/// which no name in a file can hold. So does each node of a later file, with that file's number.
class BlankNodes {
 public:
  /// Starts the ids that `fresh_id` makes.
  static constexpr char kFresh = '~';

  explicit BlankNodes(const GraphReading& reading)
      : suffix_(reading.file_number == 0 ? "" : fmt::format("~{}", reading.file_number + 1)),
        memory_(reading.context, "the names of blank nodes") {}

  /// Raptor frees it.
  unsigned char* fresh_id() {
    const std::string id = fmt::format("{}genid{}", kFresh, ++fresh_ids_);
    return reinterpret_cast<unsigned char*>(strdup(id.c_str()));
  }

  std::string name_of(std::string_view id) {
    const bool fresh = id.starts_with(kFresh);
    if (fresh) id.remove_prefix(1);
    bool is_second = false;
    if (id.starts_with("genid")) {
      const std::uint32_t number = contested_.add(id);
      if (number == first_is_fresh_.size()) first_is_fresh_.push_back(fresh);
      is_second = first_is_fresh_[number] != fresh;
      memory_.resize(2 * contested_.bytes());
    }
    return fmt::format("_:{}{}{}", id, is_second ? "~" : "", suffix_);
  }

 private:
  std::string suffix_;
  std::uint64_t fresh_ids_ = 0;
  NameTable contested_;
  std::vector<bool> first_is_fresh_;
  Reservation memory_;
};

const char* raptor_syntax_of(GraphFormat format) {
  switch (format) {
    case GraphFormat::RdfXml:
      return "rdfxml";
    case GraphFormat::NTriples:
      return "ntriples";
    case GraphFormat::NQuads:
      return "nquads";
    default:
      return "turtle";
  }
}

class RdfReader {
 public:
  RdfReader(Input& input, const GraphReading& reading)
      : input_(input), reading_(reading), blank_nodes_(reading) {}

  void run(GraphFormat format) {
    if (format == GraphFormat::RdfXml) skip_xml_declaration(input_);
    skipped_lines_ = static_cast<int>(std::max<std::uint64_t>(input_.line_number(), 1) - 1);
    const auto world = raptor_owned(GRAMATRIX_RAPTOR(new_world_internal)(RAPTOR_VERSION),
                                    GRAMATRIX_RAPTOR(free_world));
    // Leaves the state of libcurl alone, which the host program may be using.
    GRAMATRIX_RAPTOR(world_set_flag)(world.get(), RAPTOR_WORLD_FLAG_WWW_SKIP_INIT_FINISH, 1);
    GRAMATRIX_RAPTOR(world_set_log_handler)(world.get(), this, on_message);
    GRAMATRIX_RAPTOR(world_set_generate_bnodeid_handler)(world.get(), this, on_blank_node);
    const auto parser =
        raptor_owned(GRAMATRIX_RAPTOR(new_parser)(world.get(), raptor_syntax_of(format)),
                     GRAMATRIX_RAPTOR(free_parser));
    const auto set_option = GRAMATRIX_RAPTOR(parser_set_option);
    set_option(parser.get(), RAPTOR_OPTION_NO_NET, nullptr, 1);
    set_option(parser.get(), RAPTOR_OPTION_NO_FILE, nullptr, 1);
    set_option(parser.get(), RAPTOR_OPTION_LOAD_EXTERNAL_ENTITIES, nullptr, 0);
    GRAMATRIX_RAPTOR(parser_set_statement_handler)(parser.get(), this, on_statement);
    GRAMATRIX_RAPTOR(parser_set_namespace_handler)(parser.get(), this, on_prefix);
    // A fixed base keeps the names of relative IRIs the same wherever the file lies.
    const auto base =
        raptor_owned(GRAMATRIX_RAPTOR(new_uri)(world.get(), as_raptor_text("file:///")),
                     GRAMATRIX_RAPTOR(free_uri));
    check(GRAMATRIX_RAPTOR(parser_parse_start)(parser.get(), base.get()));
    feed(parser.get(), format);
  }

 private:
  void feed(raptor_parser* parser, GraphFormat format) {
    const auto parse = GRAMATRIX_RAPTOR(parser_parse_chunk);
    if (format == GraphFormat::Turtle || format == GraphFormat::TriG) {
      // A Turtle statement has no bound on its length.
      std::string text = input_.read_all(reading_.context.memory_left() / 4);
      const Reservation memory(reading_.context, "the Turtle text", 3 * text.size());
      if (text.find("\\u0000") != std::string::npos) {
        reading_.context.warn(input_.name() + ": a literal that holds NUL is cut short there");
      }
      if (format == GraphFormat::TriG) merge_graphs_of_trig(text);
      return check(parse(parser, as_raptor_text(text.c_str()), text.size(), 1));
    }
    while (!input_.at_end()) {
      const std::string_view chunk = input_.peek();
      check(parse(parser, as_raptor_text(chunk.data()), chunk.size(), 0));
      input_.skip(chunk.size());
      pending_bytes_ += chunk.size();
      if (pending_bytes_ > kMaxLineBytes) input_.fail_length("a statement", kMaxLineBytes);
    }
    check(parse(parser, as_raptor_text("\n"), 1, 1));
  }

  void check(int status) const {
    if (failure_) std::rethrow_exception(failure_);
    if (status != 0) input_.fail("malformed RDF");
  }

  /// An exception must not pass through Raptor, so the first one waits for `check`.
  template <typename Work>
  static void guarded(void* self, Work work) {
    auto& reader = *static_cast<RdfReader*>(self);
    try {
      if (!reader.failure_) work(reader);
    } catch (...) {
      reader.failure_ = std::current_exception();
    }
  }

  static void on_message(void* self, raptor_log_message* message) {
    guarded(self, [&](const RdfReader& reader) {
      const int line = message->locator == nullptr ? 0 : message->locator->line;
      const std::string text = fmt::format(
          "{}:{}: {}", reader.input_.name(),
          line > 0 ? line + reader.skipped_lines_ : reader.input_.line_number(), message->text);
      if (message->level >= RAPTOR_LOG_LEVEL_ERROR) throw InputError(text);
      reader.reading_.context.warn(text);
    });
  }

  static unsigned char* on_blank_node(void* self, unsigned char* id) {
    if (id == nullptr)
      guarded(self, [&](RdfReader& reader) { id = reader.blank_nodes_.fresh_id(); });
    return id;
  }

  static void on_prefix(void* self, raptor_namespace* space) {
    guarded(self, [&](const RdfReader& reader) {
      const unsigned char* const name = GRAMATRIX_RAPTOR(namespace_get_prefix)(space);
      raptor_uri* const iri = GRAMATRIX_RAPTOR(namespace_get_uri)(space);
      if (iri == nullptr) return;
      reader.reading_.graph.add_prefix(
          {name == nullptr ? "" : text(name), text(reader.uri_text_(iri))});
    });
  }

  static const char* text(const unsigned char* bytes) {
    return reinterpret_cast<const char*>(bytes);
  }

  static void on_statement(void* self, raptor_statement* statement) {
    guarded(self, [&](RdfReader& reader) {
      reader.pending_bytes_ = 0;
      const std::string from = reader.name_of(*statement->subject);
      reader.reading_.graph.add_edge(from, reader.name_of(*statement->object),
                                     reader.name_of(*statement->predicate));
    });
  }

  /// An IRI is its text. A blank node and a literal are written as in N-Triples.
  std::string name_of(const raptor_term& term) {
    if (term.type == RAPTOR_TERM_TYPE_URI) return text(uri_text_(term.value.uri));
    if (term.type == RAPTOR_TERM_TYPE_BLANK)
      return blank_nodes_.name_of(text(term.value.blank.string));
    const raptor_term_literal_value& literal = term.value.literal;
    std::string name = "\"";
    for (const char c : std::string_view(text(literal.string), literal.string_len)) {
      const std::size_t escape = std::string_view("\"\\\n\r\t").find(c);
      if (escape != std::string_view::npos) name += '\\';
      name += escape == std::string_view::npos ? c : "\"\\nrt"[escape];
    }
    name += '"';
    if (literal.language != nullptr) name.append("@").append(text(literal.language));
    if (literal.datatype == nullptr) return name;
    const std::string_view type = text(uri_text_(literal.datatype));
    return type == "http://www.w3.org/2001/XMLSchema#string" ? name
                                                             : fmt::format("{}^^<{}>", name, type);
  }

  Input& input_;
  const GraphReading& reading_;
  BlankNodes blank_nodes_;
  decltype(&raptor_uri_as_string) uri_text_ = GRAMATRIX_RAPTOR(uri_as_string);
  int skipped_lines_ = 0;
  std::size_t pending_bytes_ = 0;  ///< Fed since the last statement. Raptor may hold them all.
  std::exception_ptr failure_;
};

#undef GRAMATRIX_RAPTOR

}  // namespace

void read_rdf(Input& input, GraphFormat format, const GraphReading& reading) {
  if (reading.options.weights) input.fail("RDF has no weights, so --weights has no meaning here");
  RdfReader(input, reading).run(format);
}

}  // namespace gramatrix::io
