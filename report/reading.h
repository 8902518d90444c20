// How a program was read, as results and certificates store it.
#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>
#include <vector>

#include "verifier/prove/prove.h"
#include "verifier/task.h"

namespace smr::report {

/// Adds the keys `reader`, `compiler_flags`, `bindings` and `headers`, where they have a value.
void add_reading(nlohmann::ordered_json& json, const ReaderChoice& reading, const std::vector<std::string>& headers);

/// Reads those keys. With no `reader`, it was pseudo-C. Throws what nlohmann/json throws.
ReaderChoice stored_reading(const nlohmann::ordered_json& json);

/// The file in which a certificate has them.
CertificateFile reading_file(const Task& task, const Model& model);

/// Throws InputError.
ReaderChoice certificate_reading(const std::string& folder);

/// What the user gives now, and else what was stored. A stored file may come from anyone, and some flags make a
/// compiler run or write other files. So this throws InputError for a stored flag that does more than say how to read.
ReaderChoice resume_reading(const ReaderChoice& stored, ReaderChoice given);

}  // namespace smr::report
