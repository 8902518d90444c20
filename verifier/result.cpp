// The answer to a task.
#include "verifier/result.h"

#include <new>

namespace smr {

const char* verdict_name(Verdict verdict) {
    switch (verdict) {
        case Verdict::Proved: return "proved";
        case Verdict::Bounded: return "bounded";
        case Verdict::Violation: return "violation";
        case Verdict::Error: return "error";
        case Verdict::Unknown: break;
    }
    return "unknown";
}

int exit_code(Verdict verdict) {
    switch (verdict) {
        case Verdict::Proved:
        case Verdict::Bounded: return 0;
        case Verdict::Violation: return 1;
        case Verdict::Error: return 2;
        case Verdict::Unknown: break;
    }
    return 3;
}

Result unknown_result(std::string reason) { return {.verdict = Verdict::Unknown, .reason = std::move(reason)}; }

Result violation_result(Violation violation) {
    return {.verdict = Verdict::Violation, .violation = std::move(violation)};
}

const Trace* trace_of(const Result& result) {
    if (result.violation) return &result.violation->trace;
    return result.refutation ? &result.refutation->trace : nullptr;
}

Result result_of_exception() {
    try {
        throw;
    } catch (const InputError& error) {
        return {.verdict = Verdict::Error, .error = error};
    } catch (const std::bad_alloc&) {
        return unknown_result("out of memory");
    } catch (const std::exception& error) {
        return unknown_result(std::string("internal error: ") + error.what());
    } catch (...) {
        return unknown_result("internal error: an exception of an unknown type");
    }
}

}  // namespace smr
