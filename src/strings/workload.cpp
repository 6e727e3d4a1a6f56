#include "strings/workload.hpp"

#include <random>

namespace gramatrix::strings {

std::vector<Letter> Workload::trial_text(std::size_t size, std::uint32_t usual_letters) const {
  std::vector<Letter> text = sample;
  std::erase_if(text, [&](Letter letter) { return letter >= usual_letters; });
  const std::size_t period = text.size() > sample.size() / 8 ? text.size() : 0;
  text.resize(size);
  std::minstd_rand random;
  for (std::size_t at = period; at < size; ++at) {
    text[at] = period != 0 ? text[at - period] : (random() >> 8) % usual_letters;
  }
  return text;
}

}  // namespace gramatrix::strings
