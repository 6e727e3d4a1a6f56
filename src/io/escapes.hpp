#pragma once

#include <string>
#include <string_view>

/// Users' text, made safe for each format, so that it reads back as it was.
namespace gramatrix::io {

/// `text` as it stands between the quotes of a JSON string.
std::string json_text(std::string_view text);

/// A field of a tab-separated line, with `\t`, `\n`, `\r` and `\\` as escapes.
std::string field_text(std::string_view text);

/// A name must stay that of the input, for other tools to find it. A tab or a line break
/// would end the field, so those alone are written as in `field_text`.
std::string name_text(std::string_view text);

std::string gff3_seqid(std::string_view text);
std::string gff3_value(std::string_view text);

}  // namespace gramatrix::io
