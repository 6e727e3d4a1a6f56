// The extension `gramatrix._core`. It is private: python/gramatrix gives it its public form.
#include "gramatrix/error.hpp"
#include "gramatrix/explain.hpp"
#include "gramatrix/frontend.hpp"
#include "job.hpp"
#include "values.hpp"

namespace gramatrix::python {

// Each is defined in the file of its name.
void bind_forests(nb::module_& module);
void bind_graphs(nb::module_& module);
void bind_paths(nb::module_& module);
void bind_sequences(nb::module_& module);

namespace {

void raise_as(const char* name, const Error& error) {
  const nb::object type = nb::module_::import_("gramatrix._errors").attr(name);
  PyErr_SetObject(type.ptr(), to_str(error.what()).ptr());
}

void translate_error(const std::exception_ptr& thrown, void* /*payload*/) {
  try {
    std::rethrow_exception(thrown);
  } catch (const InputError& error) {
    raise_as("InputError", error);
  } catch (const LimitError& error) {
    raise_as("LimitError", error);
  } catch (const Error& error) {
    raise_as("Error", error);
  }
}

Grammar read_grammar(nb::handle path_or_text, bool is_path, const nb::dict& given) {
  Keywords keywords(given);
  GrammarOptions options;
  keywords.read("start", options.start);
  keywords.read("notation", options.notation);
  keywords.read("max_cost", options.budget);
  keywords.read_size("max_memory", options.max_memory);
  keywords.finish();
  const std::string source = bytes_of(path_or_text);
  const nb::gil_scoped_release released;
  return is_path ? Grammar::load(source, options) : Grammar::from_text(source, options);
}

const char* plain_alphabet(const Grammar& grammar) {
  const Alphabet alphabet = frontend::plain_alphabet(grammar);
  return alphabet == Alphabet::Dna ? "dna" : alphabet == Alphabet::Tokens ? "tokens" : "text";
}

nb::object explain_grammar(Job& job, const Grammar& grammar, const nb::dict& given) {
  Keywords keywords(given);
  ExplainOptions options{.alphabet = keywords.sequence_options().alphabet,
                         .run = job.options(keywords)};
  keywords.read("show", options.show);
  keywords.read("max_len", options.max_length, 1);
  keywords.finish();
  std::string text;
  job.run([&] { text = explain(grammar, options); });
  return to_str(text);
}

void bind_grammars(nb::module_& module) {
  nb::class_<Grammar>(module, "Grammar")
      .def("warnings", [](const Grammar& grammar) { return to_list(grammar.warnings()); })
      .def("plain_alphabet", plain_alphabet);
  module.def("read_grammar", read_grammar);
  module.def("bundled", Grammar::bundled);
  module.def("explain", explain_grammar);
}

}  // namespace
}  // namespace gramatrix::python

NB_MODULE(_core, module) {  // NOLINT(performance-unnecessary-value-param)
  using namespace gramatrix::python;
  // A daemon thread or a traceback may rightly hold objects until the process ends.
  nb::set_leak_warnings(false);
  nb::register_exception_translator(translate_error);
  module.attr("version") = GRAMATRIX_VERSION;
  nb::class_<Job>(module, "Job")
      .def(nb::init<bool>())
      .def("was_quick", &Job::was_quick)
      .def("take_warnings", &Job::take_warnings);
  bind_grammars(module);
  bind_sequences(module);
  bind_graphs(module);
  bind_paths(module);
  bind_forests(module);
}
