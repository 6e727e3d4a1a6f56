#include "io/hit_writer.hpp"

#include <fmt/compile.h>
#include <fmt/format.h>

#include <cctype>

namespace gramatrix::io {
namespace {

using Row = fmt::memory_buffer;

/// `text` with each byte that `is_special` picks replaced by what `escape` gives for it.
template <typename IsSpecial, typename Escape>
std::string escaped(std::string_view text, IsSpecial is_special, Escape escape) {
  std::string result;
  result.reserve(text.size());
  for (const char c : text) {
    const auto byte = static_cast<unsigned char>(c);
    if (is_special(byte)) {
      result += escape(byte);
    } else {
      result += c;
    }
  }
  return result;
}

bool is_among(unsigned char byte, std::string_view set) {
  return set.find(static_cast<char>(byte)) != std::string_view::npos;
}

std::string percent_code(unsigned char byte) { return fmt::format("%{:02X}", byte); }

std::string gff3_seqid(std::string_view text) {
  const auto is_special = [](unsigned char c) {
    return c >= 0x80 || (std::isalnum(c) == 0 && !is_among(c, ".:^*$@!+_?-|"));
  };
  return escaped(text, is_special, percent_code);
}

std::string gff3_value(std::string_view text) {
  const auto is_special = [](unsigned char c) {
    return c < ' ' || c == 0x7F || is_among(c, "%;=&,");
  };
  return escaped(text, is_special, percent_code);
}

/// A field of a tab-separated line.
std::string field_text(std::string_view text) {
  return escaped(
      text, [](unsigned char c) { return c == '\t' || c == '\n' || c == '\r'; },
      [](unsigned char c) { return c == '\t'   ? "\\t"
                                   : c == '\n' ? "\\n"
                                               : "\\r"; });
}

std::string escaped_name(HitFormat format, std::string_view name) {
  if (format == HitFormat::Gff3) return gff3_seqid(name);
  return format == HitFormat::JsonLines ? json_text(name) : field_text(name);
}

/// A hit, with the names as its format writes them.
struct Fields {
  const Hit& hit;
  std::string_view record;
  std::string_view motif;
  char strand;
  std::string_view structure;  ///< Goes at the end of the row.
};

/// "name:start-end,...", or "." if there are none.
std::string part_list(const Annotation& annotation, std::string (*escape)(std::string_view)) {
  std::string list;
  for (const Annotation::Part& part : annotation.parts) {
    list +=
        fmt::format("{}{}:{}-{}", list.empty() ? "" : ",", escape(part.name), part.start, part.end);
  }
  return list.empty() ? "." : list;
}

std::string structure_fields(HitFormat format, const Annotation& annotation) {
  if (format == HitFormat::Fasta) return "\n" + annotation.structure;
  if (format == HitFormat::Tsv) {
    return fmt::format("\t{}\t{}", annotation.structure, part_list(annotation, field_text));
  }
  if (format == HitFormat::Gff3) {
    return ";structure=" + annotation.structure +
           (annotation.parts.empty() ? "" : ";parts=" + part_list(annotation, gff3_value));
  }
  std::string parts;
  for (const Annotation::Part& part : annotation.parts) {
    parts += fmt::format(R"({}{{"name":"{}","start":{},"end":{}}})", parts.empty() ? "" : ",",
                         json_text(part.name), part.start, part.end);
  }
  return fmt::format(R"(,"structure":"{}","parts":[{}])", annotation.structure, parts);
}

void bed_row(const Fields& f, Row& row) {
  fmt::format_to(fmt::appender(row), FMT_COMPILE("{}\t{}\t{}\t{}\t{}\t{}\n"), f.record, f.hit.start,
                 f.hit.end, f.motif, std::min(f.hit.score, 1000U), f.strand);
}

void gff3_row(const Fields& f, Row& row) {
  fmt::format_to(fmt::appender(row),
                 "{}\tgramatrix\tsequence_motif\t{}\t{}\t{}\t{}\t.\tName={}{}\n", f.record,
                 f.hit.start + 1, f.hit.end, f.hit.score, f.strand, f.motif, f.structure);
}

void tsv_row(const Fields& f, Row& row) {
  fmt::format_to(fmt::appender(row), "{}\t{}\t{}\t{}\t{}\t{}{}\n", f.record, f.hit.start, f.hit.end,
                 f.strand, f.hit.score, field_text(f.hit.text), f.structure);
}

void json_row(const Fields& f, Row& row) {
  fmt::format_to(fmt::appender(row),
                 R"({{"record":"{}","start":{},"end":{},"strand":"{}","score":{},"text":"{}"{}{}}})"
                 "\n",
                 f.record, f.hit.start, f.hit.end, f.strand, f.hit.score, json_text(f.hit.text),
                 f.hit.more_walks ? R"(,"more_walks":true)" : "", f.structure);
}

void fasta_row(const Fields& f, Row& row) {
  // A walk starts with '>' itself, which would read as a doubled mark.
  fmt::format_to(fmt::appender(row), ">{}{}:{}-{}({}){}\n{}{}\n",
                 f.hit.walk_length != 0 ? "walk" : "", f.record, f.hit.start, f.hit.end, f.strand,
                 f.hit.more_walks ? " more_walks" : "", f.hit.text, f.structure);
}

/// The query is the matched text itself, so it aligns whole.
void gaf_row(const Fields& f, Row& row) {
  fmt::format_to(fmt::appender(row),
                 "{0}\t{1}\t0\t{1}\t{2}\t{3}\t{4}\t{5}\t{6}\t{1}\t{1}\t255\tsc:i:{7}{8}\n", f.motif,
                 f.hit.end - f.hit.start, f.strand, f.record, f.hit.walk_length, f.hit.start,
                 f.hit.end, f.hit.score, f.hit.more_walks ? "\tmw:i:1" : "");
}

auto row_writer(HitFormat format) {
  switch (format) {
    case HitFormat::Gff3:
      return gff3_row;
    case HitFormat::Tsv:
      return tsv_row;
    case HitFormat::JsonLines:
      return json_row;
    case HitFormat::Fasta:
      return fasta_row;
    case HitFormat::Gaf:
      return gaf_row;
    default:
      return bed_row;
  }
}

}  // namespace

std::string json_text(std::string_view text) {
  return escaped(
      text, [](unsigned char c) { return c < ' ' || c == '"' || c == '\\'; },
      [](unsigned char c) {
        return c < ' ' ? fmt::format("\\u{:04x}", c) : fmt::format("\\{:c}", c);
      });
}

bool HitWriter::needs_text() const {
  return format == HitFormat::Tsv || format == HitFormat::JsonLines || format == HitFormat::Fasta;
}

std::string HitWriter::header() const {
  if (format == HitFormat::Gff3) return "##gff-version 3\n";
  if (format != HitFormat::Tsv) return "";
  return fmt::format("record\tstart\tend\tstrand\tscore\ttext{}\n",
                     with_structure ? "\tstructure\tparts" : "");
}

void HitWriter::append(std::span<const Hit> hits, std::string& out) const {
  const auto write_row = row_writer(format);
  const std::string motif_name = format == HitFormat::Gff3 ? gff3_value(motif) : field_text(motif);
  std::string_view record;
  std::string record_name;
  std::string structure;
  Row row;
  for (const Hit& hit : hits) {
    if (hit.record != record) record_name = escaped_name(format, record = hit.record);
    row.clear();
    if (with_structure) structure = structure_fields(format, *hit.annotation);
    write_row({hit, record_name, motif_name, static_cast<char>(hit.strand), structure}, row);
    out.append(row.data(), row.size());
  }
}

void HitWriter::append(const SearchedRecord& record, std::string& out) const {
  if (format != HitFormat::Gff3 || !circular || record.length == 0) return;
  out += fmt::format("{}\tgramatrix\tregion\t1\t{}\t.\t.\t.\tName={};Is_circular=true\n",
                     gff3_seqid(record.name), record.length, gff3_value(record.name));
}

}  // namespace gramatrix::io
