// Writing output files so that none is ever seen half written.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "verifier/prove/prove.h"

namespace smr::report {

/// The file has its old contents or its new ones at every moment. A device or a pipe is simply written to.
/// Throws InputError.
void write_file(const std::string& path, std::string_view text);

/// Throws now the InputError that `write_file` would throw after a long run, and also if the path is one of `inputs`.
void check_output_file(const std::string& path, const std::vector<std::string>& inputs);

/// Puts a certificate into a folder in place of an earlier one, and leaves the folder's other files alone. The folder
/// has an invariant only while the certificate is whole. Throws InputError.
void write_certificate(const std::string& folder, const std::vector<CertificateFile>& files);

/// Throws now the InputError that `write_certificate` would throw after a long run.
void check_output_folder(const std::string& folder);

}  // namespace smr::report
