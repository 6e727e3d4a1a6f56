#include "cli/messages.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <string>

namespace gramatrix::cli {
namespace {

using Clock = std::chrono::steady_clock;

Clock::time_point next_drawing = Clock::now() + std::chrono::seconds(1);
bool bar_is_shown = false;

/// Unlike fmt::print, this does not throw when standard error is closed.
void write_message(std::string_view text) { std::fwrite(text.data(), 1, text.size(), stderr); }

void print_line(std::string_view kind, std::string_view message) {
  clear_progress();
  write_message(fmt::format("gramatrix: {}: {}\n", kind, message));
}

}  // namespace

void print_warning(std::string_view message) { print_line("warning", message); }

void print_error(std::string_view message) { print_line("error", message); }

void show_progress(double fraction_done) {
  constexpr std::size_t kWidth = 40;
  static const bool on_terminal = isatty(STDERR_FILENO) != 0;
  if (!on_terminal || Clock::now() < next_drawing) return;
  next_drawing = Clock::now() + std::chrono::milliseconds(100);
  const double done = std::clamp(fraction_done, 0.0, 1.0);
  const std::string bar(static_cast<std::size_t>(done * kWidth), '#');
  write_message(fmt::format("\r[{:<{}}] {:3.0f}%", bar, kWidth, done * 100));
  bar_is_shown = true;
}

void clear_progress() {
  if (bar_is_shown) write_message("\r\033[K");
  bar_is_shown = false;
}

}  // namespace gramatrix::cli
