#pragma once

#include <htslib/faidx.h>
#include <htslib/sam.h>

#include <string>
#include <vector>

#include "io/input.hpp"
#include "io/sequences/htslib.hpp"

namespace gramatrix::io {

/// The local FASTA file that a CRAM file is decoded against.
///
/// Left to itself, htslib looks for a missing sequence by the checksum (M5) and the address (UR) in
/// the header, on public servers too. Both are therefore taken out of the header that it decodes
/// with, before it reads a record: it can then open only the file that it is handed here.
class CramReference {
 public:
  /// `header` is the caller's copy, which keeps its tags and must outlive this. `path` is the
  /// user's choice, or empty. `name` is that of the CRAM file.
  CramReference(htsFile& cram, sam_hdr_t& header, const std::string& path, const std::string& name);

  /// Warns if the reference's sequence differs from the header's checksum. htslib refuses wrong
  /// bases only in those parts of a file that lie on one sequence.
  void verify(int sequence, const Warn& warn);

  /// What to try after a record could not be decoded.
  std::string advice() const;

 private:
  std::string tag(int sequence, const char* key) const;
  std::string path_in_header() const;
  std::string checksum(const char* sequence) const;

  sam_hdr_t& header_;
  std::string path_;
  HtsPointer<faidx_t> index_;
  std::vector<bool> is_verified_;
};

}  // namespace gramatrix::io
