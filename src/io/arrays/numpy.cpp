#include "io/arrays/numpy.hpp"

#include <fmt/format.h>

#include "gramatrix/error.hpp"
#include "io/arrays/deflate.hpp"

namespace gramatrix::io {
namespace {

struct LittleEndian {
  int bytes;
  std::uint64_t value;
};

std::string packed(std::initializer_list<LittleEndian> fields) {
  std::string out;
  for (const auto& [bytes, value] : fields) {
    for (int k = 0; k < bytes; ++k) out += static_cast<char>(value >> 8 * k);
  }
  return out;
}

constexpr LittleEndian kZip64Version{2, 45};
/// The true value is in a ZIP64 field.
constexpr LittleEndian kSeeZip64{4, 0xFFFFFFFF};

/// The fields that a member's own header shares with its entry in the directory.
std::string zip_member_fields(std::uint32_t crc, std::string_view name, std::string_view extra) {
  constexpr LittleEndian kUtf8Names{2, 0x800}, kDeflated{2, 8}, kStartOf1980{4, 0x21 << 16};
  return packed({kZip64Version, kUtf8Names, kDeflated, kStartOf1980}) +
         packed({{4, crc}, kSeeZip64, kSeeZip64, {2, name.size()}, {2, extra.size()}});
}

}  // namespace

std::string npy_header(std::span<const std::uint64_t> shape) {
  constexpr std::size_t kPrefixBytes = 10, kAlignment = 64;
  std::string fields = fmt::format("{{'descr': '|b1', 'fortran_order': False, 'shape': ({},)}}",
                                   fmt::join(shape, ", "));
  fields.append(kAlignment - 1 - (kPrefixBytes + fields.size()) % kAlignment, ' ') += '\n';
  return "\x93NUMPY" + packed({{1, 1}, {1, 0}, {2, fields.size()}}) + fields;
}

std::string plain_member_name(std::string_view name) {
  const std::size_t leading_dots = name.find_first_not_of('.');
  std::string plain;
  for (std::size_t at = 0; at < name.size(); ++at) {
    const auto byte = static_cast<unsigned char>(name[at]);
    const bool is_special = at < leading_dots || byte < ' ' || byte == '/' || byte == '\\';
    plain += is_special ? fmt::format("%{:02X}", byte) : std::string(1, name[at]);
  }
  return plain;
}

void NpzWriter::add(const std::string& name, std::span<const std::uint64_t> shape,
                    std::string_view cells) {
  constexpr std::size_t kLongestName = 65'000;
  if (name.size() > kLongestName) {
    throw InputError(fmt::format("the name '{:.40}...' is too long for a .npz file", name));
  }
  std::string file = name;
  while (!uses_.try_emplace(file, 1).second) file = fmt::format("{}#{}", name, ++uses_[name]);
  file += ".npy";

  const std::string header = npy_header(shape);
  const std::string data = deflated({header, cells}, DeflateFrame::Raw);
  const std::uint32_t crc = crc32_of({header, cells});
  const std::string sizes = packed({{8, header.size() + cells.size()}, {8, data.size()}});
  const std::string own_extra = packed({{2, 1}, {2, 16}}) + sizes;
  const std::string listed_extra = packed({{2, 1}, {2, 24}}) + sizes + packed({{8, written_}});

  directory_ += "PK\1\2" + packed({kZip64Version}) + zip_member_fields(crc, file, listed_extra) +
                packed({{2, 0}, {8, 0}, kSeeZip64}) + file + listed_extra;
  write("PK\3\4" + zip_member_fields(crc, file, own_extra) + file + own_extra);
  write(data);
}

void NpzWriter::finish() {
  const std::uint64_t members = uses_.size(), start = written_, end = start + directory_.size();
  if (members == 0) {
    // Readers know an empty archive by its plain end record.
    return write("PK\5\6" + std::string(18, '\0'));
  }
  write(directory_);
  write("PK\6\6" + packed({{8, 44}, kZip64Version, kZip64Version, {8, 0}}) +
        packed({{8, members}, {8, members}, {8, directory_.size()}, {8, start}}));
  write("PK\6\7" + packed({{4, 0}, {8, end}, {4, 1}}));
  write("PK\5\6" + packed({{4, 0}, kSeeZip64, kSeeZip64, kSeeZip64, {2, 0}}));
}

void NpzWriter::write(std::string_view bytes) {
  output_.write(bytes);
  written_ += bytes.size();
}

}  // namespace gramatrix::io
