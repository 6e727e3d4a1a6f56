#include "io/report/html_report.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/hit_writer.hpp"
#include "support/embedded.hpp"

namespace gramatrix {

namespace embedded {
std::span<const EmbeddedFile> report();
}

namespace io {
namespace {

constexpr std::uint64_t kMostBins = 400;
/// The page maps no more records than this.
constexpr std::size_t kMostTracks = 200;

/// The page before and after its data, with the style and the scripts in their places.
std::pair<std::string, std::string> page_halves() {
  constexpr std::string_view kData = "{{data}}";
  const std::span<const EmbeddedFile> files = embedded::report();
  std::string page(std::ranges::find(files, "page.html", &EmbeddedFile::name)->text);
  for (const EmbeddedFile& file : files) {
    const std::string mark = fmt::format("{{{{{}}}}}", file.name);
    const std::size_t at = page.find(mark);
    if (at != std::string::npos) page.replace(at, mark.size(), file.text);
  }
  const std::size_t at = page.find(kData);
  return {page.substr(0, at), page.substr(at + kData.size())};
}

}  // namespace

HtmlReport::HtmlReport(const std::string& path, std::string motif, std::string command)
    : output_(path), motif_(std::move(motif)), command_(std::move(command)) {
  output_.write(page_halves().first);
  write_data("{\"hits\":[\n");
}

/// With no '<' in it, no name or sequence can end the script element.
void HtmlReport::write_data(std::string_view json) {
  for (std::size_t at = json.find('<'); at != std::string_view::npos; at = json.find('<')) {
    output_.write(json.substr(0, at));
    output_.write("\\u003c");
    json.remove_prefix(at + 1);
  }
  output_.write(json);
}

void HtmlReport::Density::reach(std::uint64_t position) {
  while (position / bin >= kMostBins) {
    // Bins are 1, 5, 10, 50 and so on, so that they read as round numbers.
    const std::uint64_t factor = std::to_string(bin)[0] == '1' ? 5 : 2;
    for (std::vector<std::uint64_t>& strand : counts) {
      std::vector<std::uint64_t> merged((strand.size() + factor - 1) / factor);
      for (std::size_t i = 0; i < strand.size(); ++i) merged[i / factor] += strand[i];
      strand = std::move(merged);
    }
    bin *= factor;
  }
  for (std::vector<std::uint64_t>& strand : counts) {
    strand.resize(std::max<std::size_t>(strand.size(), position / bin + 1));
  }
}

std::string HtmlReport::Density::json() const {
  if (counts[0].empty()) return "";
  return fmt::format(R"(,"bin":{},"bins":{{"+":[{}],"-":[{}]}})", bin, fmt::join(counts[0], ","),
                     fmt::join(counts[1], ","));
}

void HtmlReport::add(std::span<const Hit> hits) {
  const HitWriter writer{
      .format = HitFormat::JsonLines, .with_structure = true, .with_motif = true};
  for (const Hit& hit : hits) {
    const bool has_room = ++total_ <= kMostHits;
    has_scores_ = has_scores_ || hit.higher_is_better;
    if (tracks_.empty() || !tracks_.back().is_open || tracks_.back().name != hit.record) {
      if (!has_room) continue;
      tracks_.push_back({std::string(hit.record), hit.walk_length});
    }
    Track& track = tracks_.back();
    ++track.total;
    if (tracks_.size() <= kMostTracks) {
      track.density.reach(hit.start);
      ++track.density.counts[hit.strand == Strand::Forward ? 0 : 1][hit.start / track.density.bin];
    }
    if (!has_room) continue;
    ++track.hits;
    std::string row = total_ == 1 ? "" : ",";
    writer.append({&hit, 1}, row);
    write_data(row);
  }
}

void HtmlReport::add(const SearchedRecord& record) {
  if (tracks_.empty() || !tracks_.back().is_open || tracks_.back().name != record.name) return;
  Track& track = tracks_.back();
  track.length = record.length;
  track.is_open = false;
  if (tracks_.size() <= kMostTracks) track.density.reach(record.length - 1);
}

void HtmlReport::commit() {
  write_data(fmt::format(R"(],"name":"{}","command":"{}","scores":{},"total":{},"inputs":[)",
                         json_text(motif_), json_text(command_), has_scores_, total_));
  for (const std::string& input : inputs_) {
    write_data(fmt::format(R"({}"{}")", &input == inputs_.data() ? "" : ",", json_text(input)));
  }
  write_data(R"(],"records":[)");
  for (const Track& track : tracks_) {
    write_data(fmt::format(R"({}{{"name":"{}","length":{},"hits":{},"total":{}{}}})",
                           &track == tracks_.data() ? "" : ",\n", json_text(track.name),
                           track.length, track.hits, track.total, track.density.json()));
  }
  write_data("]}");
  output_.write(page_halves().second);
  output_.commit();
}

}  // namespace io
}  // namespace gramatrix
