#include "io/input.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>

#include "gramatrix/error.hpp"
#include "io/foreign.hpp"
#include "io/limits.hpp"
#include "kernels/text.hpp"
#include "support/context.hpp"
#include "support/text.hpp"

namespace gramatrix::io {
namespace {

/// Small enough that a block is still in the cache when its reader gets to it.
constexpr std::size_t kBlockBytes = 1 << 16;

constexpr std::string_view kNulMessage = "a NUL byte; the file is binary or damaged";

}  // namespace

Input Input::open(const std::string& path, Warn warn, std::uint64_t max_memory) {
  const std::string name = path == "-" ? "<stdin>" : path;
  return {decompressed(file_stream(path, name), name, max_memory), name, std::move(warn)};
}

Input Input::from_text(std::string_view text, std::string name, Warn warn) {
  std::unique_ptr<ByteStream> bytes = decompressed(memory_stream(text), name);
  return {std::move(bytes), std::move(name), std::move(warn)};
}

Input::Input(std::unique_ptr<ByteStream> bytes, std::string name, Warn warn, Nul nul)
    : bytes_(narrowed(std::move(bytes), name)),
      name_(std::move(name)),
      warn_(std::move(warn)),
      nul_(nul) {
  if (const auto binary = foreign_binary(bytes_->peek(512), nul == Nul::Allow)) {
    throw InputError(fmt::format("{}: {}", name_, describe(*binary)));
  }
}

void Input::refuse_nul() {
  nul_ = Nul::Refuse;
  const std::size_t at = peek().find('\0');
  if (at == std::string_view::npos) return;
  skip(at + 1);
  fail(kNulMessage);
}

std::size_t Input::read(std::span<char> out) {
  std::size_t count = 0;
  while (count < out.size() && !at_end()) {
    const std::size_t copied = peek().copy(out.data() + count, out.size() - count);
    skip(copied);
    count += copied;
  }
  return count;
}

bool Input::read_line(std::string_view& line, Reservation* memory) {
  std::string_view text = peek();
  std::size_t length = text.find('\n');
  while (length == std::string_view::npos) {
    const std::size_t searched = text.size();
    if (memory != nullptr) {
      // A growing buffer is held twice while it is copied.
      memory->resize(std::max<std::uint64_t>(memory->bytes(), 2 * searched));
    } else if (searched > kMaxLineBytes) {
      skip(1);
      fail_length("the line", kMaxLineBytes);
    }
    text = peek(searched + 1);
    length = text.size() == searched ? searched : text.find('\n', searched);
  }
  line = text.substr(0, length);
  skip(std::min(length + 1, text.size()));
  return !text.empty();
}

std::uint64_t Input::skip_line() {
  std::uint64_t length = 0;
  for (std::string_view text = peek(); !text.empty(); text = peek()) {
    if (const std::size_t end = text.find('\n'); end != std::string_view::npos) {
      skip(end + 1);
      return length + end;
    }
    skip(text.size());
    length += text.size();
  }
  return length;
}

std::string Input::read_all(std::uint64_t max_bytes) {
  std::string all;
  for (std::string_view text = peek(); !text.empty(); text = peek()) {
    if (text.size() > max_bytes - all.size()) {
      throw LimitError(
          fmt::format("{}: larger than the limit of {}", name_, format_bytes(max_bytes)));
    }
    all += text;
    skip(text.size());
  }
  return all;
}

std::uint64_t Input::line_number() const {
  return begin_ == 0 ? 1 : line_feeds_before(begin_ - 1) + 1;
}

void Input::fail(std::string_view message) const {
  throw InputError(fmt::format("{}:{}: {}", name_, line_number(), message));
}

void Input::warn(std::string_view message) const {
  if (warn_) warn_(fmt::format("{}:{}: {}", name_, line_number(), message));
}

void Input::fail_length(std::string_view what, std::uint64_t limit) const {
  throw LimitError(fmt::format("{}:{}: {} is longer than the limit of {}", name_, line_number(),
                               what, format_bytes(limit)));
}

bool Input::refill() {
  if (exhausted_) return false;
  make_room(kBlockBytes);
  char* const tail = buffer_.get() + end_;
  const std::string_view block(tail, bytes_->read({tail, kBlockBytes}));
  exhausted_ = block.empty();
  if (cleaner_.idle() && kernels::is_plain_ascii(block)) {
    end_ += block.size();
  } else {
    append_cleaned(block);
  }
  return true;
}

void Input::make_room(std::size_t count) {
  // The last byte consumed stays, for `line_number`.
  if (begin_ > 1) {
    line_feeds_before(begin_ - 1);
    std::memmove(buffer_.get(), buffer_.get() + counted_, end_ - counted_);
    begin_ -= counted_;
    end_ -= counted_;
    counted_ = 0;
  }
  if (capacity_ - end_ >= count) return;
  capacity_ = 2 * (end_ + count);
  auto larger = std::make_unique_for_overwrite<char[]>(capacity_);
  std::copy_n(buffer_.get(), end_, larger.get());
  buffer_ = std::move(larger);
}

void Input::append_cleaned(std::string_view block) {
  const std::string_view text = cleaner_.clean(block);
  const auto place_of = [&](std::size_t at) {
    const std::string_view buffered(buffer_.get() + counted_, end_ - counted_);
    return fmt::format("{}:{}", name_,
                       1 + line_feeds_ + kernels::count_line_feeds(buffered) +
                           kernels::count_line_feeds(text.substr(0, at)));
  };
  if (const std::size_t at = text.find('\0'); at != std::string_view::npos && nul_ == Nul::Refuse) {
    throw InputError(fmt::format("{}: {}", place_of(at), kNulMessage));
  }
  if (cleaner_.first_guess() != std::string::npos && warn_ && !warned_of_encoding_) {
    warned_of_encoding_ = true;
    warn_(fmt::format("{}: not UTF-8, so read as Windows-1252; if that is wrong, save it as UTF-8",
                      place_of(cleaner_.first_guess())));
  }
  make_room(text.size());
  end_ += text.copy(buffer_.get() + end_, text.size());
}

std::uint64_t Input::line_feeds_before(std::size_t at) const {
  line_feeds_ += kernels::count_line_feeds({buffer_.get() + counted_, at - counted_});
  counted_ = at;
  return line_feeds_;
}

}  // namespace gramatrix::io
