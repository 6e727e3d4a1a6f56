// The text form, as chapter 9 of Infernal's user guide describes it: for each model a header of
// tagged lines, a line for each node and state, `//`, and then its filter HMM in HMMER's format.

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <span>

#include "gramatrix/error.hpp"
#include "notations/infernal/draft.hpp"
#include "notations/infernal/forms.hpp"
#include "support/text.hpp"

namespace gramatrix::notations::infernal {
namespace {

class TextReader {
 public:
  explicit TextReader(const grammar::Source& source) : source_(source), rest_(source.text) {}

  std::vector<grammar::CovarianceModel> read_all() {
    std::vector<grammar::CovarianceModel> models;
    try {
      while (try_next_line()) {
        draft_ = {.place = line_number_};
        read_header();
        read_states();
        read_profile();
        models.push_back(assemble(draft_));
      }
    } catch (const Flaw& flaw) {
      const std::string& name = draft_.model.name;
      throw InputError(fmt::format("{}:{}: model {}: {}", source_.name, flaw.place,
                                   name.empty() ? std::to_string(models.size() + 1) : name,
                                   flaw.cause));
    }
    return models;
  }

 private:
  [[noreturn]] void fail(std::string cause) const { throw Flaw{line_number_, std::move(cause)}; }

  /// Goes to the next line that is not blank.
  bool try_next_line() {
    while (!rest_.empty()) {
      const std::size_t length = std::min(rest_.find('\n'), rest_.size());
      line_ = trim(rest_.substr(0, length));
      rest_.remove_prefix(std::min(length + 1, rest_.size()));
      ++line_number_;
      if (!line_.empty() && line_[0] != '#') return true;
    }
    return false;
  }
  void next_line() {
    if (!try_next_line()) fail("the file ends in the middle of the model");
  }

  std::string_view word() {
    const auto is_blank = [](char c) { return c == ' ' || c == '\t'; };
    const auto* first = std::find_if_not(line_.begin(), line_.end(), is_blank);
    const auto* last = std::find_if(first, line_.end(), is_blank);
    if (first == last) fail("the line ends too early");
    line_ = {last, line_.end()};
    return {first, last};
  }

  template <typename Number>
  Number parse(std::string_view text) const {
    Number value{};
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (error != std::errc() || end != text.data() + text.size()) {
      fail(fmt::format("expected a number, but found '{}'", text.substr(0, 40)));
    }
    return value;
  }
  template <typename Number>
  Number number() {
    return parse<Number>(word());
  }

  /// 2 to the power of the next number times `factor`; a `*` is 0.
  float power(float factor = 1) {
    const std::string_view text = word();
    return text == "*" ? 0 : std::exp2(factor * parse<float>(text));
  }

  std::uint32_t one_of(std::span<const std::string_view> names, std::string_view name,
                       std::string_view what) const {
    const auto found = std::ranges::find(names, name);
    if (found == names.end()) fail(fmt::format("'{}' is no type of {}", name.substr(0, 40), what));
    return static_cast<std::uint32_t>(found - names.begin());
  }

  void read_header() {
    if (word() != "INFERNAL1/a")
      fail("expected 'INFERNAL1/a', which opens a model of Infernal 1.1");
    grammar::CovarianceModel& model = draft_.model;
    model.local_begin = model.local_end = 0.05F;
    model.local_loop = 0.94F;
    model.bias_prior = 1.0F / 65536;
    model.background.fill(0.25F);
    state_count_ = 0;
    for (next_line(); line_ != "CM"; next_line()) {
      if (line_[0] == '[' || line_ == "//") fail("expected the line 'CM' before this one");
      read_tag(word(), model);
    }
  }

  /// Other tags are records of how the model was made.
  void read_tag(std::string_view tag, grammar::CovarianceModel& model) {
    if (tag == "NAME") model.name = word();
    if (tag == "ACC") model.accession = word();
    if (tag == "DESC") model.description = trim(line_);
    if (tag == "STATES") state_count_ = number<std::uint32_t>();
    if (tag == "CLEN") model.columns = number<std::uint32_t>();
    if (tag == "W") model.window = number<std::uint32_t>();
    if (tag == "ALPH" && word() != "RNA") fail("its alphabet is not RNA");
    if (tag == "PBEGIN") model.local_begin = number<float>();
    if (tag == "PEND") model.local_end = number<float>();
    if (tag == "ELSELF") model.local_loop = power();
    if (tag == "N3OMEGA") model.bias_prior = number<float>();
    if (tag == "GA") model.gathering = number<float>();
    if (tag == "NULL") {
      for (float& chance : model.background) chance = power() / 4;
    }
    if (tag == "ECMLI") {
      model.calibration.slope = number<double>();
      model.calibration.place = number<double>();
      word();
      const auto letters = number<double>();
      model.calibration.hits_per_letter = number<double>() / letters;
      draft_.calibrated = true;
    }
  }

  void read_states() {
    ListedState state;
    for (next_line(); line_ != "//"; next_line()) {
      const std::string_view first = word();
      if (first == "[") {
        if (state.opens_node) fail("the node before this one has no states");
        state.node_type = one_of(kNodeNames, word(), "node");
        state.opens_node = true;
        continue;
      }
      state.type = one_of(kStateNames, first, "state");
      read_state(state);
      draft_.states.push_back(state);
      state.opens_node = false;
    }
    if (draft_.states.size() != state_count_) {
      fail(fmt::format("it has {} states, but STATES says {}", draft_.states.size(), state_count_));
    }
  }

  void read_state(ListedState& state) {
    if (number<std::uint32_t>() != draft_.states.size()) {
      fail(fmt::format("expected state {}", draft_.states.size()));
    }
    state.place = line_number_;
    word();  // Its last parent, and the number of its parents.
    word();
    state.first_child = number<std::int32_t>();
    state.children = number<std::int32_t>();
    word();  // The tighter band of lengths stands between the ends of a looser one.
    state.shortest = number<std::int32_t>();
    state.longest = number<std::int32_t>();
    word();
    const std::string_view type = kStateNames[state.type];
    if (type != "B") {
      if (state.children < 0 || state.children > 6) fail("a state has 6 children at most");
      for (int child = 0; child < state.children; ++child) state.transitions[child] = power();
    }
    const std::array<float, 4>& background = draft_.model.background;
    const int emissions = type == "MP" ? 16 : (type.size() == 2 ? 4 : 0);
    for (int x = 0; x < emissions; ++x) {
      state.emissions[x] = power() * background[x % 4] * (emissions == 16 ? background[x / 4] : 1);
    }
    if (!line_.empty()) fail("the state has too many numbers");
  }

  void read_profile() {
    if (!try_next_line() || !line_.starts_with("HMMER3/")) {
      fail("expected its filter HMM, which opens with 'HMMER3/f'");
    }
    grammar::Profile& profile = draft_.model.profile;
    for (std::string_view tag; tag != "HMM";) {
      next_line();
      tag = word();
      if (tag == "//") fail("its filter HMM has no line 'HMM'");
      if (tag != "STATS" || word() != "LOCAL") continue;
      const std::string_view kind = word();
      const grammar::Profile::Tail tail{number<float>(), number<float>()};
      if (kind == "MSV") profile.ungapped = tail;
      if (kind == "FORWARD") profile.forward = tail;
    }
    next_line();  // The headings of the transitions.
    next_line();
    if (line_.starts_with("COMPO")) next_line();
    read_steps(profile.columns.emplace_back());
    for (next_line(); line_ != "//"; next_line()) {
      if (number<std::uint32_t>() != profile.columns.size()) {
        fail(fmt::format("expected column {} of its filter HMM", profile.columns.size()));
      }
      grammar::Profile::Column& column = profile.columns.emplace_back();
      for (float& odds : column.odds) odds = 4 * power(kNegatedNats);
      next_line();
      read_steps(column);
    }
  }

  /// From the line of a column's insertions, which score nothing.
  void read_steps(grammar::Profile::Column& c) {
    next_line();
    for (float* chance : {&c.match_match, &c.match_insert, &c.match_delete, &c.insert_match,
                          &c.insert_insert, &c.delete_match, &c.delete_delete}) {
      *chance = power(kNegatedNats);
    }
  }

  /// HMMER writes -ln p.
  static constexpr float kNegatedNats = -1.44269504F;

  const grammar::Source& source_;
  std::string_view rest_;
  std::string_view line_;  ///< What is left of it.
  std::uint64_t line_number_ = 0;
  Draft draft_;
  std::uint32_t state_count_ = 0;
};

}  // namespace

std::vector<grammar::CovarianceModel> read_text(const grammar::Source& source) {
  return TextReader(source).read_all();
}

}  // namespace gramatrix::notations::infernal
