// Fuzzes the loader of certificates. The program has a fault, so no input at all may prove it.
#include <stdexcept>

#include "tests/fuzz/target.h"
#include "verifier/prove/prove.h"
#include "verifier/task.h"

void smr::fuzz::consume(const Source& source) {
    static const Model kModel =
        load_model({.program = SMRCHECK_SOURCE_DIR "/tests/cases/unsafe/treiber_not_validated.c", .spec = "hp"});
    if (recheck(kModel, source, 1, Stop()).proved) throw std::logic_error("a faulty program was proved");
}
