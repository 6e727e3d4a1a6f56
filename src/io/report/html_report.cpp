#include "io/report/html_report.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "io/hit_writer.hpp"
#include "support/embedded.hpp"

namespace gramatrix {

namespace embedded {
std::span<const EmbeddedFile> report();
}

namespace io {
namespace {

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

HtmlReport::HtmlReport(const std::string& path, std::string motif)
    : output_(path), motif_(std::move(motif)) {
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

void HtmlReport::add(std::span<const Hit> hits) {
  const HitWriter writer{.format = HitFormat::JsonLines, .with_structure = true};
  for (const Hit& hit : hits) {
    if (++total_ > kMostHits) continue;
    if (tracks_.empty() || !tracks_.back().is_open || tracks_.back().name != hit.record) {
      tracks_.push_back({std::string(hit.record), hit.walk_length});
    }
    ++tracks_.back().hits;
    std::string row = total_ == 1 ? "" : ",";
    writer.append({&hit, 1}, row);
    write_data(row);
  }
}

void HtmlReport::add(const SearchedRecord& record) {
  if (tracks_.empty() || !tracks_.back().is_open || tracks_.back().name != record.name) return;
  tracks_.back().length = record.length;
  tracks_.back().is_open = false;
}

void HtmlReport::commit() {
  write_data(fmt::format(R"(],"name":"{}","total":{},"records":[)", json_text(motif_), total_));
  for (const Track& track : tracks_) {
    write_data(fmt::format(R"({}{{"name":"{}","length":{},"hits":{}}})",
                           &track == tracks_.data() ? "" : ",\n", json_text(track.name),
                           track.length, track.hits));
  }
  write_data("]}");
  output_.write(page_halves().second);
  output_.commit();
}

}  // namespace io
}  // namespace gramatrix
