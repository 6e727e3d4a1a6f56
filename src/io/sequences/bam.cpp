// BAM and CRAM, decoded by htslib. It is given our own stream of bytes and never a name, so pipes
// and memory work, bgzip's end marker is checked as for any file, and no input can be an address.
#include <fmt/core.h>
#include <htslib/cram.h>
#include <htslib/hfile.h>
#include <htslib/sam.h>

#include <cerrno>
#include <exception>
#include <new>
#include <optional>

#include "gramatrix/error.hpp"
#include "io/sequences/aligned_reads.hpp"
#include "io/sequences/cram_reference.hpp"
#include "io/sequences/htslib.hpp"

// htslib's interface for sources of bytes. Its plug-ins are built on it, but its header is not
// installed.
extern "C" {
struct hFILE_backend {
  ssize_t (*read)(hFILE* file, void* buffer, std::size_t size);
  ssize_t (*write)(hFILE* file, const void* buffer, std::size_t size);
  off_t (*seek)(hFILE* file, off_t offset, int whence);
  int (*flush)(hFILE* file);
  int (*close)(hFILE* file);
};
hFILE* hfile_init(std::size_t struct_size, const char* mode, std::size_t capacity);
}

namespace gramatrix::io {
namespace {

/// Feeds htslib. An exception must not pass through it, so the first one waits for `rethrow`.
class HtsFeed {
 public:
  HtsFeed(ByteStream& bytes, const Context& context)
      : bytes_(bytes), memory_(context, "a record of a BAM or CRAM file") {}

  /// The caller closes it, before the feed ends.
  hFILE* open() {
    static constexpr hFILE_backend kBackend{read, nullptr, seek, nullptr, [](hFILE*) { return 0; }};
    auto* file = reinterpret_cast<File*>(GRAMATRIX_HTS(hfile_init)(sizeof(File), "r", 0));
    if (file == nullptr) throw std::bad_alloc();
    file->base.backend = &kBackend;
    file->feed = this;
    return &file->base;
  }

  /// Call it after each call into htslib that reads.
  void rethrow() {
    taken_ = 0;
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  struct File {
    hFILE base;
    HtsFeed* feed;
  };

  static ssize_t read(hFILE* file, void* buffer, std::size_t size) {
    HtsFeed& feed = *reinterpret_cast<File*>(file)->feed;
    try {
      const std::size_t got = feed.bytes_.read({static_cast<char*>(buffer), size});
      // htslib holds what one call has taken, and its bases are then unpacked to twice the size.
      feed.taken_ += got;
      if (3 * feed.taken_ > feed.memory_.bytes()) feed.memory_.resize(3 * feed.taken_);
      return static_cast<ssize_t>(got);
    } catch (...) {
      if (!feed.failure_) feed.failure_ = std::current_exception();
      errno = EIO;
      return -1;
    }
  }

  static off_t seek(hFILE* /*file*/, off_t /*offset*/, int /*whence*/) {
    errno = ESPIPE;
    return -1;
  }

  ByteStream& bytes_;
  Reservation memory_;
  std::uint64_t taken_ = 0;
  std::exception_ptr failure_;
};

class BamReader final : public AlignedReads {
 public:
  BamReader(ByteStream& bytes, const std::string& name, const std::string& reference,
            const Context& context)
      : AlignedReads(warn_about(name, context)),
        bytes_(bytes),
        warn_(warn_about(name, context)),
        name_(name),
        kind_(bytes.peek(4) == "CRAM" ? "CRAM" : "BAM"),
        feed_(bytes, context),
        file_(open(),
              [](htsFile* file) {
                GRAMATRIX_HTS(hts_close)
                (file);
              }),
        header_(GRAMATRIX_HTS(sam_hdr_read)(file_.get()), GRAMATRIX_HTS(sam_hdr_destroy)),
        record_(GRAMATRIX_HTS(bam_init1)(), GRAMATRIX_HTS(bam_destroy1)) {
    feed_.rethrow();
    if (!header_) fail();
    if (!record_) throw std::bad_alloc();
    if (file_->is_cram == 0) return;
    reference_.emplace(*file_, *header_, reference, name);
    GRAMATRIX_HTS(hts_set_opt)(file_.get(), CRAM_OPT_DECODE_MD, 0);
  }

  bool next_record(RecordHead& head) override {
    while (read_alignment()) {
      const bam1_t* record = record_.get();
      if (!is_read(bam_get_qname(record), record->core.flag, record->core.l_qseq != 0)) continue;
      if (reference_) reference_->verify(record->core.tid, warn_);
      bases_.resize(record->core.l_qseq);
      const std::uint8_t* packed = bam_get_seq(record);
      for (std::size_t i = 0; i < bases_.size(); ++i) {
        bases_[i] = "=ACMGRSVTWYHKDBN"[bam_seqi(packed, i)];
      }
      start_read(bam_get_qname(record), record->core.flag, bases_, head);
      return true;
    }
    return false;
  }

  double fraction_done() const override { return bytes_.fraction_done(); }

 private:
  htsFile* open() {
    GRAMATRIX_HTS(hts_set_log_level)(HTS_LOG_OFF);
    hFILE* stream = feed_.open();
    htsFile* file = GRAMATRIX_HTS(hts_hopen)(stream, name_.c_str(), "r");
    if (file != nullptr) return file;
    GRAMATRIX_HTS(hclose_abruptly)(stream);
    feed_.rethrow();
    throw InputError(fmt::format("{}: the {} header is truncated or corrupt", name_, kind_));
  }

  bool read_alignment() {
    const int status = GRAMATRIX_HTS(sam_read1)(file_.get(), header_.get(), record_.get());
    feed_.rethrow();
    if (status < -1) fail();
    constexpr int kEndWithoutMarker = 2;
    if (status == -1 && reference_ &&
        GRAMATRIX_HTS(cram_eof)(file_->fp.cram) == kEndWithoutMarker) {
      throw InputError(
          fmt::format("{}: the CRAM data is truncated: its end marker is missing", name_));
    }
    return status >= 0;
  }

  [[noreturn]] void fail() const {
    throw InputError(fmt::format("{}: the {} data is truncated or corrupt{}", name_, kind_,
                                 reference_ ? reference_->advice() : ""));
  }

  ByteStream& bytes_;
  Warn warn_;
  std::string name_;
  std::string_view kind_;
  HtsFeed feed_;
  HtsPointer<htsFile> file_;
  HtsPointer<sam_hdr_t> header_;
  HtsPointer<bam1_t> record_;
  std::optional<CramReference> reference_;
  std::string bases_;
};

}  // namespace

const SharedLibrary& htslib() {
  static const SharedLibrary library(
      "libhts.so.3",
      "reading BAM or CRAM needs htslib, libhts.so.3 (Debian: libhts3); or pipe the file through "
      "samtools view");
  return library;
}

std::unique_ptr<RecordReader> bam_reader(ByteStream& bytes, const std::string& name,
                                         const std::string& reference, const Context& context) {
  return std::make_unique<BamReader>(bytes, name, reference, context);
}

}  // namespace gramatrix::io
