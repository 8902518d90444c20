// Fuzzes the automaton reader.
#include "spec/spec.h"
#include "tests/fuzz/target.h"

void smr::fuzz::consume(const Source& source) { read_spec(source, 2); }
