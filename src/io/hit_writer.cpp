#include "io/hit_writer.hpp"

#include <fmt/compile.h>
#include <fmt/format.h>

#include <cctype>
#include <cmath>

#include "gramatrix/cost.hpp"
#include "io/hits/tblout.hpp"

namespace gramatrix::io {
namespace {

using Row = fmt::memory_buffer;

std::string escaped_name(HitFormat format, std::string_view name) {
  if (format == HitFormat::Gff3) return gff3_seqid(name);
  return format == HitFormat::JsonLines ? json_text(name) : name_text(name);
}

/// A hit, with the names as its format writes them.
struct Fields {
  const Hit& hit;
  std::string_view record;
  std::string_view motif;
  char strand;
  std::string_view more;  ///< The fields that options add, which end the row.
};

/// Appends "name:start-end,...".
void append_parts(const Annotation& annotation, std::string (*escape)(std::string_view),
                  std::string& out) {
  for (const Annotation::Part& part : annotation.parts) {
    if (&part != annotation.parts.data()) out += ',';
    const fmt::format_int start(part.start), end(part.end);
    out.append(escape(part.name)) += ':';
    out.append(start.data(), start.size()) += '-';
    out.append(end.data(), end.size());
  }
}

void append_structure(HitFormat format, const Annotation& annotation, std::string& out) {
  if (format == HitFormat::Tsv) {
    (out += '\t').append(annotation.structure).append(annotation.parts.empty() ? "\t." : "\t");
    append_parts(annotation, field_text, out);
  } else if (format == HitFormat::Gff3) {
    out.append(";structure=").append(annotation.structure);
    if (!annotation.parts.empty()) append_parts(annotation, gff3_value, out += ";parts=");
  } else if (format != HitFormat::Fasta) {
    out.append(R"(,"structure":")").append(annotation.structure).append(R"(","parts":[)");
    for (const Annotation::Part& part : annotation.parts) {
      out += fmt::format(FMT_COMPILE(R"({}{{"name":"{}","start":{},"end":{}}})"),
                         &part == annotation.parts.data() ? "" : ",", json_text(part.name),
                         part.start, part.end);
    }
    out += ']';
  }
}

/// Bits are known to about a tenth.
std::string score_text(const Hit& hit) {
  if (!std::isnan(hit.evalue)) return fmt::format("{:.1f}", hit.real_score);
  return hit.real_score == hit.score ? std::to_string(hit.score) : format_cost(hit.real_score);
}

/// `motif` is escaped. Only a row of TSV needs the fields that its hit lacks.
std::string motif_fields(const HitWriter& writer, const Hit& hit, std::string_view motif) {
  const bool is_model = !std::isnan(hit.evalue);
  const auto fields = [&](std::string_view name, std::string_view numbers) {
    return fmt::format(fmt::runtime(name), motif) +
           (is_model ? fmt::format(fmt::runtime(numbers), score_text(hit),
                                   fmt::format("{:.2g}", hit.evalue))
                     : "");
  };
  switch (writer.format) {
    case HitFormat::Tsv:
      return fields("\t{}", "\t{}\t{}") + (writer.with_evalue && !is_model ? "\t.\t." : "");
    case HitFormat::JsonLines:
      return fields(R"(,"motif":"{}")", R"(,"bits":{},"evalue":{})");
    case HitFormat::Gff3:
      return fields(";motif={}", ";bits={};evalue={}");
    case HitFormat::Fasta:
      return fields(" {}", " bits={} evalue={}");
    case HitFormat::Gaf:
      return fields("", "\tbs:f:{}\tev:f:{}");
    default:
      return "";
  }
}

/// Writing through a pointer spares a test of the room for each field.
void bed_row(const Fields& f, Row& row) {
  constexpr std::size_t kBesideNames = 64;
  row.resize(f.record.size() + f.motif.size() + kBesideNames);
  const char* end =
      fmt::format_to(row.data(), FMT_COMPILE("{}\t{}\t{}\t{}\t{}\t{}\n"), f.record, f.hit.start,
                     f.hit.end, f.motif, std::min(f.hit.score, 1000U), f.strand);
  row.resize(static_cast<std::size_t>(end - row.data()));
}

void gff3_row(const Fields& f, Row& row) {
  fmt::format_to(fmt::appender(row),
                 "{}\tgramatrix\tsequence_motif\t{}\t{}\t{}\t{}\t.\tName={}{}\n", f.record,
                 f.hit.start + 1, f.hit.end, score_text(f.hit), f.strand, f.motif, f.more);
}

void tsv_row(const Fields& f, Row& row) {
  fmt::format_to(fmt::appender(row), FMT_COMPILE("{}\t{}\t{}\t{}\t{}\t{}{}\n"), f.record,
                 f.hit.start, f.hit.end, f.strand, score_text(f.hit), field_text(f.hit.text),
                 f.more);
}

void json_row(const Fields& f, Row& row) {
  fmt::format_to(fmt::appender(row),
                 R"({{"record":"{}","start":{},"end":{},"strand":"{}","score":{},"text":"{}"{}{}}})"
                 "\n",
                 f.record, f.hit.start, f.hit.end, f.strand, score_text(f.hit),
                 json_text(f.hit.text), f.hit.more_walks ? R"(,"more_walks":true)" : "", f.more);
}

void fasta_row(const Fields& f, Row& row) {
  // A walk starts with '>' itself, which would read as a doubled mark.
  fmt::format_to(fmt::appender(row), ">{}{}:{}-{}({}){}{}\n{}\n",
                 f.hit.walk_length != 0 ? "walk" : "", f.record, f.hit.start, f.hit.end, f.strand,
                 f.hit.more_walks ? " more_walks" : "", f.more, f.hit.text);
}

/// The query is the matched text itself, so it aligns whole.
void gaf_row(const Fields& f, Row& row) {
  // A model's bits have a tag of their own.
  const bool is_whole = f.hit.real_score == f.hit.score || !std::isnan(f.hit.evalue);
  fmt::format_to(fmt::appender(row),
                 "{0}\t{1}\t0\t{1}\t{2}\t{3}\t{4}\t{5}\t{6}\t{1}\t{1}\t255\tsc:{7}:{8}{9}{10}\n",
                 f.motif, f.hit.end - f.hit.start, f.strand, f.record, f.hit.walk_length,
                 f.hit.start, f.hit.end, is_whole ? 'i' : 'f',
                 is_whole ? std::to_string(f.hit.score) : score_text(f.hit),
                 f.hit.more_walks ? "\tmw:i:1" : "", f.more);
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

bool HitWriter::needs_text() const {
  return format == HitFormat::Tsv || format == HitFormat::JsonLines || format == HitFormat::Fasta;
}

std::string HitWriter::header() const {
  if (format == HitFormat::Gff3) return "##gff-version 3\n";
  if (format == HitFormat::Tblout) return tblout_header();
  if (format != HitFormat::Tsv) return "";
  return fmt::format("record\tstart\tend\tstrand\tscore\ttext{}{}{}\n",
                     with_structure ? "\tstructure\tparts" : "", with_motif ? "\tmotif" : "",
                     with_evalue ? "\tbits\tevalue" : "");
}

void HitWriter::append(std::span<const Hit> hits, std::string& out) const {
  if (format == HitFormat::Tblout) {
    for (const Hit& hit : hits) append_tblout_row(hit, out);
    return;
  }
  const auto write_row = row_writer(format);
  std::string_view record, motif;
  std::string record_name, motif_name, more;
  Row row;
  for (const Hit& hit : hits) {
    if (hit.record != record) record_name = escaped_name(format, record = hit.record);
    if (hit.motif != motif) {
      motif = hit.motif;
      motif_name = format == HitFormat::Gff3 ? gff3_value(motif) : escaped_name(format, motif);
    }
    row.clear();
    more.clear();
    if (with_structure) append_structure(format, *hit.annotation, more);
    if (with_motif) more += motif_fields(*this, hit, motif_name);
    write_row({hit, record_name, motif_name, static_cast<char>(hit.strand), more}, row);
    out.append(row.data(), row.size());
    if (with_structure && format == HitFormat::Fasta) out.append(hit.annotation->structure) += '\n';
  }
}

void HitWriter::append(const SearchedRecord& record, std::string& out) const {
  if (format != HitFormat::Gff3 || !record.circular || record.length == 0) return;
  out += fmt::format("{}\tgramatrix\tregion\t1\t{}\t.\t.\t.\tName={};Is_circular=true\n",
                     gff3_seqid(record.name), record.length, gff3_value(record.name));
}

}  // namespace gramatrix::io
