#include "io/sequences/cram_reference.hpp"

#include <fmt/core.h>
#include <htslib/cram.h>
#include <htslib/kstring.h>

#include <array>
#include <cctype>
#include <cstdlib>
#include <filesystem>
#include <new>
#include <span>
#include <utility>

#include "gramatrix/error.hpp"
#include "io/bytes/files_in_use.hpp"
#include "io/words.hpp"

namespace gramatrix::io {
namespace {

/// htslib takes a name with a scheme for an address, and splits one at `HTS_IDX_DELIM` into two.
/// An absolute path without that mark is neither.
bool is_local_file(const std::string& path) {
  std::error_code ignored;
  return path.starts_with('/') && !contains(path, HTS_IDX_DELIM) &&
         std::filesystem::is_regular_file(path, ignored);
}

void remove_reference_lookups(htsFile& cram, const std::string& name) {
  sam_hdr_t* header = GRAMATRIX_HTS(cram_fd_get_header)(cram.fp.cram);
  for (int sequence = 0; sequence < GRAMATRIX_HTS(sam_hdr_nref)(header); ++sequence) {
    const std::string id = GRAMATRIX_HTS(sam_hdr_tid2name)(header, sequence);
    for (const char* key : {"M5", "UR"}) {
      int removed = 1;  // A line may repeat a tag.
      while (removed == 1) {
        removed = GRAMATRIX_HTS(sam_hdr_remove_tag_id)(header, "SQ", "SN", id.c_str(), key);
      }
      if (removed < 0) throw InputError(fmt::format("{}: the CRAM header is corrupt", name));
    }
  }
}

}  // namespace

CramReference::CramReference(htsFile& cram, sam_hdr_t& header, const std::string& path,
                             const std::string& name)
    : header_(header),
      path_(path.empty() ? path_in_header() : std::filesystem::absolute(path).string()),
      index_(nullptr, GRAMATRIX_HTS(fai_destroy)),
      is_verified_(GRAMATRIX_HTS(sam_hdr_nref)(&header)) {
  remove_reference_lookups(cram, name);
  if (path_.empty()) return;
  if (!is_local_file(path_)) {
    throw InputError(fmt::format("{}: no such file; --reference takes a local FASTA file", path));
  }
  note_input(path_);
  index_.reset(GRAMATRIX_HTS(fai_load)(path_.c_str()));
  if (!index_ || GRAMATRIX_HTS(hts_set_fai_filename)(&cram, path_.c_str()) != 0) {
    throw InputError(fmt::format(
        "{}: cannot be indexed as a reference; it must be FASTA, plain or compressed with bgzip, "
        "on which samtools faidx works",
        path_));
  }
}

void CramReference::verify(int sequence, const Warn& warn) {
  if (!index_ || sequence < 0 || std::cmp_greater_equal(sequence, is_verified_.size()) ||
      is_verified_[sequence]) {
    return;
  }
  is_verified_[sequence] = true;
  const char* id = GRAMATRIX_HTS(sam_hdr_tid2name)(&header_, sequence);
  const std::string stated = lower_case(tag(sequence, "M5"));
  if (stated.empty() || GRAMATRIX_HTS(faidx_has_seq)(index_.get(), id) == 0) return;
  if (checksum(id) == stated) return;
  warn(
      fmt::format("it was compressed against another '{}' than that in {}, so its bases may come "
                  "out wrong; give the right --reference",
                  id, path_));
}

std::string CramReference::advice() const {
  if (is_verified_.empty()) return "";
  if (!path_.empty()) return fmt::format(", or {} is not its --reference", path_);
  return ", or it needs the FASTA file that it was compressed against; give that with --reference "
         "(nothing is ever downloaded)";
}

std::string CramReference::tag(int sequence, const char* key) const {
  kstring_t value = KS_INITIALIZE;
  const int status = GRAMATRIX_HTS(sam_hdr_find_tag_pos)(&header_, "SQ", sequence, key, &value);
  const std::unique_ptr<char, void (*)(void*)> owner(value.s, std::free);
  return status == 0 ? std::string(value.s, value.l) : "";
}

/// Only a file that has its index already: a header must not make us write one.
std::string CramReference::path_in_header() const {
  std::string path = tag(0, "UR");
  if (path.starts_with("file:")) path.erase(0, path.starts_with("file:///") ? 7 : 5);
  return is_local_file(path) && is_local_file(path + ".fai") ? path : "";
}

std::string CramReference::checksum(const char* sequence) const {
  constexpr hts_pos_t kStep = 1 << 20;
  const HtsPointer<hts_md5_context> md5(GRAMATRIX_HTS(hts_md5_init)(),
                                        GRAMATRIX_HTS(hts_md5_destroy));
  if (!md5) throw std::bad_alloc();
  const hts_pos_t length = GRAMATRIX_HTS(faidx_seq_len)(index_.get(), sequence);
  for (hts_pos_t at = 0; at < length; at += kStep) {
    hts_pos_t got = 0;
    const std::unique_ptr<char, void (*)(void*)> bases(
        GRAMATRIX_HTS(faidx_fetch_seq64)(index_.get(), sequence, at, at + kStep - 1, &got),
        std::free);
    if (!bases) throw InputError(fmt::format("{0}.fai does not match {0}; rebuild it", path_));
    for (char& base : std::span(bases.get(), got)) {
      base = static_cast<char>(std::toupper(static_cast<unsigned char>(base)));
    }
    GRAMATRIX_HTS(hts_md5_update)(md5.get(), bases.get(), got);
  }
  std::array<unsigned char, 16> digest{};
  std::array<char, 33> digits{};
  GRAMATRIX_HTS(hts_md5_final)(digest.data(), md5.get());
  GRAMATRIX_HTS(hts_md5_hex)(digits.data(), digest.data());
  return digits.data();
}

}  // namespace gramatrix::io
