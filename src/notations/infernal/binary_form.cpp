// The binary form, which `cmconvert -b` writes and `cmpress` puts in its .i1m file. It has the
// fields of the text form as little-endian numbers, with an array for each field of the states.
// Flags at the start of a model, and of its filter HMM, tell which optional fields follow.

#include <fmt/core.h>

#include <cmath>
#include <cstring>

#include "gramatrix/error.hpp"
#include "notations/infernal/draft.hpp"
#include "notations/infernal/forms.hpp"

namespace gramatrix::notations::infernal {
namespace {

constexpr std::string_view kProfileMagic = "\xBA\xED\xED\xE8";
constexpr std::uint32_t kRnaAlphabet = 1;

/// The bits of the flags.
enum class InModel {
  Accession = 1,
  Description,
  Reference,
  Gathering,
  Trusted,
  Noise,
  Map = 8,
  Consensus,
  Calibration = 12,
  Profile = 16
};
enum class InProfile {
  Description = 1,
  Reference,
  Structure,
  Map = 8,
  Accession,
  Surface = 13,
  Composition,
  Consensus = 16,
  Mask
};

class BinaryReader {
 public:
  explicit BinaryReader(const grammar::Source& source) : source_(source), rest_(source.text) {}

  std::vector<grammar::CovarianceModel> read_all() {
    std::vector<grammar::CovarianceModel> models;
    try {
      while (!rest_.empty()) {
        draft_.model = {};
        draft_.place = offset();
        read_model();
        read_profile();
        models.push_back(assemble(draft_));
      }
    } catch (const Flaw& flaw) {
      const std::string& name = draft_.model.name;
      throw InputError(fmt::format("{}: at byte {}: model {}: {}", source_.name, flaw.place,
                                   name.empty() ? std::to_string(models.size() + 1) : name,
                                   flaw.cause));
    }
    return models;
  }

 private:
  std::uint64_t offset() const { return source_.text.size() - rest_.size(); }
  [[noreturn]] void fail(std::string cause) const { throw Flaw{offset(), std::move(cause)}; }

  template <typename Flag>
  bool has(Flag flag) const {
    return (flags_ >> static_cast<int>(flag) & 1) != 0;
  }

  std::string_view take(std::size_t bytes) {
    if (bytes > rest_.size()) fail("the file ends in the middle of the model");
    const std::string_view taken = rest_.substr(0, bytes);
    rest_.remove_prefix(bytes);
    return taken;
  }

  template <typename Value>
  Value next() {
    Value value;
    std::memcpy(&value, take(sizeof(Value)).data(), sizeof(Value));
    return value;
  }

  /// A length, then that many bytes, of which the last is 0. Control characters become spaces.
  std::string next_string() {
    const std::string_view bytes = take(next<std::uint32_t>());
    std::string text(bytes.substr(0, bytes.find('\0')));
    for (char& c : text) c = c >= ' ' && c <= '~' ? c : ' ';
    return text;
  }

  void read_model() {
    if (take(4) != kModelMagic) fail("this is not the start of a model of Infernal 1.1");
    flags_ = next<std::uint32_t>();
    const auto states = next<std::uint32_t>();
    const auto nodes = next<std::uint32_t>();
    draft_.model.columns = next<std::uint32_t>();
    if (states > kMostStates || nodes > states || draft_.model.columns > kMostColumns) {
      fail("its size is impossible");
    }
    if (next<std::uint32_t>() != kRnaAlphabet) fail("its alphabet is not RNA");
    if (states > rest_.size()) fail("the file ends in the middle of the model");
    draft_.states.assign(states, {.place = draft_.place});
    read_states(nodes);
    read_annotation(draft_.model);
    if (!has(InModel::Profile)) fail("it has no filter HMM");
    take(8);  // The tail of the filter's global scores.
    draft_.calibrated = has(InModel::Calibration);
    if (draft_.calibrated) read_calibration(draft_.model.calibration);
  }

  void read_states(std::uint32_t nodes) {
    std::vector<ListedState>& states = draft_.states;
    const std::size_t count = states.size();
    std::vector<std::uint32_t> node_of(count);
    for (ListedState& state : states) state.type = next<std::uint8_t>();
    for (std::uint32_t& node : node_of) node = next<std::uint32_t>();
    take(count);  // The two types in one number.
    for (ListedState& state : states) state.first_child = next<std::int32_t>();
    for (ListedState& state : states) state.children = next<std::int32_t>();
    take(8 * count + 4 * nodes);  // The states' parents, and the nodes' first states.
    const std::string_view node_types = take(nodes);
    for (ListedState& state : states) state.shortest = next<std::int32_t>();
    for (ListedState& state : states) state.longest = next<std::int32_t>();
    take(8 * count);  // The looser bands.
    for (std::size_t v = 0; v < count; ++v) {
      ListedState& state = states[v];
      state.transitions = next<std::array<float, 6>>();
      state.emissions = next<std::array<float, 16>>();
      state.node_type =
          node_of[v] < nodes ? static_cast<std::uint8_t>(node_types[node_of[v]]) : ~0U;
      state.opens_node = v == 0 || node_of[v] != node_of[v - 1];
      if (state.type >= kStateNames.size() || state.node_type >= kNodeNames.size()) {
        fail(fmt::format("state {} or its node has an unknown type", v));
      }
    }
  }

  void read_annotation(grammar::CovarianceModel& model) {
    model.name = next_string();
    if (has(InModel::Accession)) model.accession = next_string();
    if (has(InModel::Description)) model.description = next_string();
    if (has(InModel::Reference)) take(model.columns + 2);
    if (has(InModel::Consensus)) take(model.columns + 2);
    if (has(InModel::Map)) take(4 * (model.columns + 1));
    model.window = next<std::uint32_t>();
    next_string();  // The date and the commands.
    next_string();
    model.local_begin = next<float>();
    model.local_end = next<float>();
    take(3 * 8 + 4);  // What the bands leave out, and the prior of another correction.
    model.bias_prior = next<float>();
    model.local_loop = std::exp2(next<float>());
    take(3 * 4);  // Two counts and a checksum of the alignment.
    model.background = next<std::array<float, 4>>();
    if (has(InModel::Gathering)) model.gathering = next<float>();
    if (has(InModel::Trusted)) take(4);
    if (has(InModel::Noise)) take(4);
  }

  /// There are four fits. That of local Inside scores is the last.
  void read_calibration(grammar::CovarianceModel::Calibration& fit) {
    take(3 * (3 * 8 + 8 + 4 + 8));
    fit.slope = next<double>();
    fit.place = next<double>();
    take(8);
    const auto letters = static_cast<double>(next<std::int64_t>());
    fit.hits_per_letter = next<std::int32_t>() / letters;
    take(8);
  }

  void read_profile() {
    if (take(4) != kProfileMagic) fail("expected its filter HMM, in HMMER's format 3/f");
    flags_ = next<std::uint32_t>();
    const std::uint32_t length = draft_.model.columns;
    if (next<std::uint32_t>() != length) fail("its filter HMM has another length than CLEN");
    if (next<std::uint32_t>() != kRnaAlphabet) fail("the alphabet of its filter HMM is not RNA");
    grammar::Profile& profile = draft_.model.profile;
    profile.columns.resize(length + 1);
    for (std::uint32_t k = 1; k <= length; ++k) {
      for (float& odds : profile.columns[k].odds) odds = 4 * next<float>();
    }
    take(16 * (length + 1));  // Insertions score nothing.
    for (grammar::Profile::Column& c : profile.columns) {
      for (float* chance : {&c.match_match, &c.match_insert, &c.match_delete, &c.insert_match,
                            &c.insert_insert, &c.delete_match, &c.delete_delete}) {
        *chance = next<float>();
      }
    }
    skip_profile_annotation(length);
    profile.ungapped = next<grammar::Profile::Tail>();
    take(8);  // The tail of gapped scores.
    profile.forward = next<grammar::Profile::Tail>();
    take(6 * 4);  // Thresholds.
    if (has(InProfile::Composition)) take(4 * 4);
  }

  void skip_profile_annotation(std::uint32_t length) {
    next_string();
    if (has(InProfile::Accession)) next_string();
    if (has(InProfile::Description)) next_string();
    for (const InProfile line : {InProfile::Reference, InProfile::Mask, InProfile::Consensus,
                                 InProfile::Structure, InProfile::Surface}) {
      if (has(line)) take(length + 2);
    }
    next_string();  // The commands, three counts and the date.
    take(3 * 4);
    next_string();
    if (has(InProfile::Map)) take(4 * (length + 1));
    take(4);  // A checksum.
  }

  const grammar::Source& source_;
  std::string_view rest_;
  std::uint32_t flags_ = 0;
  Draft draft_;
};

}  // namespace

std::vector<grammar::CovarianceModel> read_binary(const grammar::Source& source) {
  return BinaryReader(source).read_all();
}

}  // namespace gramatrix::notations::infernal
