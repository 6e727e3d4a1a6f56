#include "io/foreign.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <span>
#include <utility>

#include "io/words.hpp"
#include "support/text.hpp"

namespace gramatrix::io {
namespace {

using namespace std::string_view_literals;

struct Signature {
  std::string_view start;
  ForeignFile file;
};

constexpr std::string_view kUnpack = "unpack it first";
constexpr std::string_view kSaveAsText = "save what it holds as plain text";
constexpr std::string_view kExportTable = "export it as CSV for a graph, or as FASTA for sequences";
constexpr std::string_view kFetchAgain = "if it is a failed download, fetch the file again";
constexpr std::string_view kSeqret = "convert it to FASTA, as with EMBOSS's seqret";
constexpr std::string_view kSeqIo = "convert it to FASTA, as with Biopython's SeqIO.convert";
constexpr std::string_view kSequencesOnly = "it can be read only as sequences";

constexpr ForeignFile kErrorReply{"a server's error reply", kFetchAgain};
constexpr ForeignFile kMsf{"an MSF alignment", kSeqret};

constexpr Signature kBinarySignatures[] = {
    {"PK\x03\x04", {"a zip archive", "unpack it first, as with unzip"}},
    {"7z\xBC\xAF\x27\x1C", {"a 7z archive", kUnpack}},
    {"Rar!\x1A\x07", {"a RAR archive", kUnpack}},
    {"\x04\x22\x4D\x18", {"an LZ4 file", "pipe it through lz4cat"}},
    {"\x1F\x9D", {"a .Z file", "pipe it through zcat"}},
    {"\xD0\xCF\x11\xE0", {"an Office document", kSaveAsText}},
    {"%PDF-", {"a PDF document", kSaveAsText}},
    {"\x89PNG", {"a PNG image", ""}},
    {"\xFF\xD8\xFF", {"a JPEG image", ""}},
    {"\x93NUMPY", {"a NumPy array", ""}},
    {"\x89HDF", {"an HDF5 file", "if it is FAST5, call its bases first"}},
    {"\x8BPOD", {"a POD5 file of raw signals", "call its bases first"}},
    {"PAR1", {"a Parquet table", kExportTable}},
    {"ARROW1", {"an Arrow table", kExportTable}},
    {"SQLite format 3", {"an SQLite database", kExportTable}},
    {"NCBI.sra", {"an SRA archive", "convert it to FASTQ with fasterq-dump"}},
    {"ABIF", {"an ABI trace", kSeqIo}},
    {".sff", {"an SFF file", kSeqIo}},
    {"\x09\0\0\0\x0ESnapGene"sv, {"a SnapGene file", "export it as GenBank or FASTA"}},
    {"BCF\x02", {"a BCF file of variants", "apply them with bcftools consensus"}},
    {"BAI\x01", {"the index of a BAM file", "give the BAM file itself"}},
    {"BAM\x01", {"a BAM file", kSequencesOnly}},
    {"CRAM", {"a CRAM file", kSequencesOnly}},
    {"\x43\x27\x41\x1A", {"a 2bit file", kSequencesOnly}},
    {"\x1A\x41\x27\x43", {"a 2bit file", kSequencesOnly}}};

/// In lower case.
constexpr Signature kTextSignatures[] = {
    {"{\\rtf", {"an RTF document", kSaveAsText}},
    {"version https://git-lfs", {"a Git LFS pointer", "fetch the file with git lfs pull"}},
    {"http/1.0 ", kErrorReply},
    {"http/1.1 ", kErrorReply},
    {"http/2 ", kErrorReply},
    {"404: not found", kErrorReply},
    {"#nexus", {"a NEXUS file", kSeqret}},
    {"#mega\n", {"a MEGA alignment", kSeqret}},
    {"##maf", {"a MAF alignment", kSeqIo}},
    {"!!na_multiple_alignment", kMsf},
    {"!!aa_multiple_alignment", kMsf},
    {"##fileformat=vcf", {"a VCF file of variants", "apply them with bcftools consensus"}},
    {"seq-entry ::=", {"NCBI's ASN.1", "download it as GenBank or FASTA"}}};

/// In lower case. A grammar or an edge list could start so too.
constexpr Signature kWeakSignatures[] = {
    {"error", kErrorReply},
    {"not found", kErrorReply},
    {"404 not found", kErrorReply},
    {"403 forbidden", kErrorReply},
    {"pileup\n", kMsf},
    {"header    ", {"a PDB structure", kSeqIo}},
    {"data_", {"an mmCIF structure", kSeqIo}},
    {"infernal1/", {"a covariance model", "give it in place of the grammar"}},
    {"hmmer3/", {"a HMMER profile", "search with it in HMMER"}},
    {"<?xml", {"an XML document", "download or export the sequences as FASTA"}},
    {"{\"", {"JSON", "extract the sequences as FASTA, as with jq"}},
    {"{\n", {"JSON", "extract the sequences as FASTA, as with jq"}},
    {"[{", {"JSON", "extract the sequences as FASTA, as with jq"}},
    {"[\n", {"JSON", "extract the sequences as FASTA, as with jq"}}};

const Signature* signature_of(std::string_view head, std::span<const Signature> signatures) {
  const auto found = std::ranges::find_if(
      signatures, [&](const Signature& signature) { return head.starts_with(signature.start); });
  return found == signatures.end() ? nullptr : &*found;
}

std::string lower_case_start(std::string_view head) {
  return lower_case(trim(head.substr(0, 1 << 10)));
}

/// Whether the tag `name` opens at the start of `text`.
bool opens_tag(std::string_view text, std::string_view name) {
  return text.starts_with(name) && text.find_first_of(" >\n") == name.size();
}

bool is_html(std::string_view text) {
  if (!text.starts_with('<') || contains(text, "rdf:")) return false;
  if (text.starts_with("<!doctype html")) return true;
  for (const std::string_view tag : {"<head", "<body", "<title", "<pre", "<h1", "<div", "<meta"}) {
    if (opens_tag(text, tag) && contains(text, "</")) return true;
  }
  const std::size_t at = text.find("<html");
  return at != std::string_view::npos && opens_tag(text.substr(at), "<html") &&
         (contains(text, "</") || contains(text, "<head") || contains(text, "<body"));
}

bool is_error_reply(std::string_view text) {
  if (text.starts_with('<')) return contains(text, "</error>") && !contains(text, "rdf:");
  if (!text.starts_with('{')) return false;
  return std::ranges::any_of(
      std::initializer_list<std::string_view>{"\"error\"", "\"errors\"", "\"messages\"",
                                              "\"message\"", "\"detail\""},
      [&](std::string_view key) { return contains(text.substr(0, 200), key); });
}

/// It looks like FASTA, but the line below each header is a title, and `*` ends the sequence.
bool is_pir(std::string_view head) {
  const std::string_view header = take_line(head);
  return header.size() > 4 && header[0] == '>' && header[3] == ';' && !contains(header, "=") &&
         contains(" P1 F1 DL DC RL RC N1 N3 XX", fmt::format(" {}", header.substr(1, 2))) &&
         contains(head, "*");
}

/// The numbers of sequences and of columns, then a name and its letters.
bool is_phylip(std::string_view head) {
  std::string_view sizes = take_line(head);
  const std::string_view sequences = take_word(sizes);
  const bool has_sizes = is_number(sequences) && is_number(take_word(sizes));
  const auto is_letter = [](unsigned char c) { return std::isalpha(c) != 0 || c == '-'; };
  return has_sizes && trim(sizes).size() <= 1 &&
         std::ranges::count_if(take_line(head), is_letter) >= 5;
}

/// Whether the first rows all have the same number of `separator`s.
bool is_table(std::string_view head, char separator) {
  std::ptrdiff_t columns = 0;
  int rows = 0;
  while (!head.empty() && rows < 5) {
    const std::string_view line = take_line(head);
    if (trim(line).empty() || line.starts_with('#')) continue;
    const std::ptrdiff_t count = std::ranges::count(line, separator) + 1;
    if (count == 1 || (rows++ != 0 && count != columns)) return false;
    columns = count;
  }
  return rows > 1 || (rows == 1 && separator == '\t');
}

ForeignFile zip_kind(std::string_view head, const ForeignFile& archive) {
  const bool is_document = contains(head, "[Content_Types].xml") || contains(head, "word/") ||
                           contains(head, "docProps/") || contains(head, "xl/") ||
                           contains(head, "_rels/") || contains(head, "opendocument");
  return is_document ? ForeignFile{"an Office document", kSaveAsText} : archive;
}

}  // namespace

std::string describe(const ForeignFile& file) {
  return fmt::format("this is {}{}{}", file.kind, file.advice.empty() ? "" : "; ", file.advice);
}

std::optional<ForeignFile> foreign_binary(std::string_view head, bool allows_nul) {
  const auto is_control = [](unsigned char c) { return c < '\t' || (c > '\r' && c < 0x1A); };
  const auto controls = std::ranges::count_if(head, is_control);
  if (const Signature* found = signature_of(head, kBinarySignatures)) {
    if (found->start.starts_with("PK")) return zip_kind(head, found->file);
    // A text may start with a word such as PAR1.
    if (controls != 0 || std::isupper(static_cast<unsigned char>(head[0])) == 0) return found->file;
  }
  const bool has_nul = head.find('\0') != std::string_view::npos;
  if (has_nul && head.size() > 257 && head.substr(257).starts_with("ustar")) {
    return ForeignFile{"a tar archive", "unpack it first, or pipe it through tar -xO"};
  }
  if ((has_nul && !allows_nul) || (controls > 4 && std::cmp_greater(controls * 32, head.size()))) {
    return ForeignFile{"a binary file, not text", ""};
  }
  return std::nullopt;
}

std::optional<ForeignFile> foreign_text(std::string_view head) {
  const std::string text = lower_case_start(head);
  if (const Signature* found = signature_of(text, kTextSignatures)) return found->file;
  if (is_html(text)) return ForeignFile{"an HTML page", kFetchAgain};
  if (is_error_reply(text)) return kErrorReply;
  if (is_pir(head)) return ForeignFile{"a PIR file", kSeqret};
  return std::nullopt;
}

std::optional<ForeignFile> guess_non_sequence(std::string_view head) {
  const std::string text = lower_case_start(head);
  if (const Signature* found = signature_of(text, kWeakSignatures)) return found->file;
  if (contains(text, " msf: ")) return kMsf;
  if (is_phylip(head)) return ForeignFile{"a PHYLIP alignment", kSeqret};
  if (is_table(head, '\t') || is_table(head, ',') || is_table(head, ';')) {
    return ForeignFile{"a table",
                       "turn a column of names and one of sequences into FASTA, as with seqkit "
                       "tab2fx, or intervals with bedtools getfasta"};
  }
  return std::nullopt;
}

}  // namespace gramatrix::io
