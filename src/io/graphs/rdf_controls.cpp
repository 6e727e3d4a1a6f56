#include "io/graphs/rdf_controls.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <string>
#include <utility>

namespace gramatrix::io {
namespace {

bool is_rdf_control(unsigned char c) { return c < ' ' && c != '\t' && c != '\n' && c != '\r'; }

class ControlEscaper : public ByteStream {
 public:
  explicit ControlEscaper(std::unique_ptr<ByteStream> bytes) : bytes_(std::move(bytes)) {}

  double fraction_done() const override { return bytes_->fraction_done(); }

 private:
  std::size_t produce(std::span<char> out) override {
    if (escaped_.empty()) {
      const std::span<char> block = out.first(bytes_->read(out));
      if (std::ranges::count_if(block, is_rdf_control) == 0) return block.size();
      for (const char c : block) {
        escaped_ += is_rdf_control(c) ? fmt::format("\\u{:04X}", int{c}) : std::string(1, c);
      }
    }
    const std::size_t count = escaped_.copy(out.data(), out.size());
    escaped_.erase(0, count);
    return count;
  }

  std::unique_ptr<ByteStream> bytes_;
  std::string escaped_;  ///< What did not fit into the last block.
};

}  // namespace

std::unique_ptr<ByteStream> with_controls_escaped(std::unique_ptr<ByteStream> stream) {
  const std::string_view head = stream->peek(512);
  const std::string_view before_quotes = head.substr(0, head.find_first_of("\"'"));
  if (std::ranges::any_of(before_quotes, is_rdf_control)) return stream;
  return std::make_unique<ControlEscaper>(std::move(stream));
}

}  // namespace gramatrix::io
