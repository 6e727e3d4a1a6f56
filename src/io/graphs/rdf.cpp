#include <fmt/core.h>
#include <raptor2/raptor2.h>

#include <exception>
#include <memory>

#include "gramatrix/error.hpp"
#include "io/graphs/readers.hpp"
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

class RdfReader {
 public:
  RdfReader(Input& input, const GraphReading& reading) : input_(input), reading_(reading) {}

  void run(GraphFormat format) {
    if (format == GraphFormat::RdfXml) skip_xml_declaration(input_);
    skipped_lines_ = static_cast<int>(std::max<std::uint64_t>(input_.line_number(), 1) - 1);
    const auto world = raptor_owned(GRAMATRIX_RAPTOR(new_world_internal)(RAPTOR_VERSION),
                                    GRAMATRIX_RAPTOR(free_world));
    // Leaves the state of libcurl alone, which the host program may be using.
    GRAMATRIX_RAPTOR(world_set_flag)(world.get(), RAPTOR_WORLD_FLAG_WWW_SKIP_INIT_FINISH, 1);
    GRAMATRIX_RAPTOR(world_set_log_handler)(world.get(), this, on_message);
    const char* syntax = format == GraphFormat::RdfXml   ? "rdfxml"
                         : format == GraphFormat::Turtle ? "turtle"
                                                         : "ntriples";
    const auto parser = raptor_owned(GRAMATRIX_RAPTOR(new_parser)(world.get(), syntax),
                                     GRAMATRIX_RAPTOR(free_parser));
    const auto set_option = GRAMATRIX_RAPTOR(parser_set_option);
    set_option(parser.get(), RAPTOR_OPTION_NO_NET, nullptr, 1);
    set_option(parser.get(), RAPTOR_OPTION_NO_FILE, nullptr, 1);
    set_option(parser.get(), RAPTOR_OPTION_LOAD_EXTERNAL_ENTITIES, nullptr, 0);
    GRAMATRIX_RAPTOR(parser_set_statement_handler)(parser.get(), this, on_statement);
    // A fixed base keeps the names of relative IRIs the same wherever the file lies.
    const auto base =
        raptor_owned(GRAMATRIX_RAPTOR(new_uri)(world.get(), as_raptor_text("file:///")),
                     GRAMATRIX_RAPTOR(free_uri));
    check(GRAMATRIX_RAPTOR(parser_parse_start)(parser.get(), base.get()));
    feed(parser.get(), format == GraphFormat::Turtle);
  }

 private:
  void feed(raptor_parser* parser, bool keeps_text) {
    const auto parse = GRAMATRIX_RAPTOR(parser_parse_chunk);
    if (keeps_text) {  // A Turtle statement has no bound on its length.
      const std::string text = input_.read_all(reading_.context.memory_left() / 4);
      const Reservation memory(reading_.context, "the Turtle text", 3 * text.size());
      return check(parse(parser, as_raptor_text(text.c_str()), text.size(), 1));
    }
    while (!input_.at_end()) {
      const std::string_view chunk = input_.peek();
      check(parse(parser, as_raptor_text(chunk.data()), chunk.size(), 0));
      input_.skip(chunk.size());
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

  static void on_statement(void* self, raptor_statement* statement) {
    guarded(self, [&](const RdfReader& reader) {
      const std::string from = reader.name_of(*statement->subject);
      reader.reading_.graph.add_edge(from, reader.name_of(*statement->object),
                                     reader.name_of(*statement->predicate));
    });
  }

  /// An IRI is its text. A blank node and a literal are written as in N-Triples.
  std::string name_of(const raptor_term& term) const {
    const auto text = [](const unsigned char* bytes) {
      return reinterpret_cast<const char*>(bytes);
    };
    if (term.type == RAPTOR_TERM_TYPE_URI) return text(uri_text_(term.value.uri));
    if (term.type == RAPTOR_TERM_TYPE_BLANK)
      return std::string("_:") + text(term.value.blank.string);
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
  decltype(&raptor_uri_as_string) uri_text_ = GRAMATRIX_RAPTOR(uri_as_string);
  int skipped_lines_ = 0;
  std::exception_ptr failure_;
};

#undef GRAMATRIX_RAPTOR

}  // namespace

void read_rdf(Input& input, GraphFormat format, const GraphReading& reading) {
  RdfReader(input, reading).run(format);
}

}  // namespace gramatrix::io
