// Fuzzes the loader of stored violations, and the replay of whatever it accepts.
#include "report/report.h"
#include "report/stored.h"
#include "tests/fuzz/target.h"
#include "verifier/verify.h"

void smr::fuzz::consume(const Source& source) {
    static const Task kTask{.program = SMRCHECK_SOURCE_DIR "/tests/cases/unsafe/treiber_not_validated.c", .spec = "hp"};
    static const Model kModel = load_model(kTask);
    report::make_report("replay", kTask, check_schedule(kModel, report::read_violation(source).schedule), kModel);
}
