// Making a user's text harmless in each place where it is shown.
#pragma once

#include <string>
#include <string_view>

namespace smr::report {

/// One line of valid UTF-8: a tab or a line end becomes a space, and any other control character or stray byte a '?'.
std::string printable(std::string_view text);

/// For HTML and SVG, between tags or in a quoted attribute.
std::string escape_markup(std::string_view text);

std::string escape_latex(std::string_view text);

/// A whole field. One that a spreadsheet would run as a formula gets an apostrophe in front.
std::string escape_csv(std::string_view text);

/// A path as a URI reference.
std::string escape_uri(std::string_view path);

}  // namespace smr::report
