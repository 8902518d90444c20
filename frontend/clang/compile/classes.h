// The driver of a file that is only a class.
#pragma once

#include <string>
#include <vector>

namespace smr::compiled {

/// A class outside all others that has a public method.
struct FileClass {
    std::string name;  ///< With its namespaces.
    int line = 0;
    bool is_template = false;
    std::string arguments;  ///< Of a template, in brackets: those of its global, or `int` for each that has no default.
    std::string global;     ///< The file's variable of this class, if it has one.
    int constructor_arguments = -1;  ///< The fewest that a public constructor needs; -1 if none is declared.
    bool has_destructor = false;
    bool is_part = false;  ///< Another of these classes names it.
};

struct FileOutline {
    std::vector<FileClass> classes;
    bool has_operations = false;  ///< It seems to define a function with external linkage.
};

FileOutline outline_of(const std::string& text);

/// The one that the file is about, or null: one with a global, or else the last that is no part of another.
const FileClass* main_class(const std::vector<FileClass>& classes);

/// Code that defines kDriverObject, an `extern "C"` pointer to the object, and kDriverTeardown if there is a
/// destructor.
std::string driver_for(const FileClass& chosen);

}  // namespace smr::compiled
