// A fault as one sentence.
#include <fmt/core.h>

#include "report/diagnosis.h"
#include "report/ordering.h"

namespace smr::report {
namespace {

struct Access {
    const char* verb;
    const ir::Variable* variable;
};

std::optional<Access> access_of(const ir::Program& program, const ir::Action& action) {
    const auto* load = std::get_if<ir::Load>(&action);
    const auto* store = std::get_if<ir::Store>(&action);
    if (load == nullptr && store == nullptr) return std::nullopt;
    const ir::Place& place = load != nullptr ? load->place : store->place;
    const auto& shared = place.storage == ir::Storage::Field ? program.fields : program.globals;
    const auto& variables = place.storage == ir::Storage::Local ? program.locals : shared;
    return Access{load != nullptr ? "reads" : "writes", &variables[place.variable]};
}

std::string access_fault(const Violation& violation, const Access& access, const std::string& address) {
    const std::string& name = access.variable->name;
    if (access.variable->hidden && violation.fault == ir::Fault::UseAfterFree) {
        return fmt::format("uses {}, which has been freed", address);
    }
    if (access.variable->hidden) {
        return fmt::format("uses a {} pointer", violation.fault == ir::Fault::NullDereference ? "null" : "marked");
    }
    switch (violation.fault) {
        case ir::Fault::UseAfterFree:
            return fmt::format("{} {}->{}, but {} has been freed", access.verb, address, name, address);
        case ir::Fault::NullDereference:
            return fmt::format("{} the field '{}' through a null pointer", access.verb, name);
        case ir::Fault::MarkedDereference:
            return fmt::format("{} {}->{} through a marked pointer", access.verb, address, name);
        default:
            if (access.variable->extent >= 0) {
                return fmt::format("{} {}[{}], which is outside the array", access.verb, name,
                                   violation.index.value_or(0));
            }
            return fmt::format("{} {}[{}], but the array has the indices 0 to {}", access.verb, name,
                               violation.index.value_or(0), access.variable->length - 1);
    }
}

const char* condition_of(const Violation& violation) {
    for (const trace::Object& object : violation.trace.steps.back().after.heap) {
        if (object.address != violation.address) continue;
        if (object.status == trace::Status::Retired) return "has already been retired";
        if (object.status == trace::Status::Allocated) return "has not been retired";
    }
    return "has already been freed";
}

std::string other_fault(const Model& model, const Violation& violation, const ir::Event* event,
                        const std::string& address) {
    const std::string call = event != nullptr ? event->name : "a call";
    switch (violation.fault) {
        case ir::Fault::MarkedDereference: return "frees a marked pointer to " + address;
        case ir::Fault::DoubleRetire: return fmt::format("retires {}, which {}", address, condition_of(violation));
        case ir::Fault::InvalidRetire:
            return violation.address == 0 ? "retires null" : "retires a marked pointer to " + address;
        case ir::Fault::DoubleFree:
        case ir::Fault::FreeWithoutRetire: return fmt::format("frees {}, which {}", address, condition_of(violation));
        case ir::Fault::ForbiddenFree: return fmt::format("frees {} while the spec says that it must be kept", address);
        case ir::Fault::EarlyReturn:
            if (event == nullptr) return "returns another pointer than it last read from the place";
            if (model.spec.calls[event->call].source < 0)
                return fmt::format("returns from {} before the spec allows it", call);
            return fmt::format("returns from {}, but an address that its load protects has been freed since", call);
        case ir::Fault::InvalidFree: return "frees or retires something that was not allocated, or not at its start";
        case ir::Fault::OutOfBounds: return "goes outside the object that its pointer came from";
        case ir::Fault::Protocol:
            if (event == nullptr) return "closes a section that it has not opened";
            return fmt::format("calls {} where the spec forbids its clients to", call);
        default: return "fails the check on this line";
    }
}

}  // namespace

std::string fault_message(const Model& model, const Violation& violation) {
    const std::string address = Names(model, violation.trace).address(violation.address);
    if (violation.unordered) return race_message(model, violation);
    if (violation.fault == ir::Fault::Leak) {
        return fmt::format("{} loses the last pointer to {}, which is neither freed nor retired",
                           actor_name(violation.thread), address);
    }
    const ir::Action& action = model.code[violation.pc].action;
    const std::optional<Access> access = access_of(model.program, action);
    return fmt::format("{} {}", actor_name(violation.thread),
                       access ? access_fault(violation, *access, address)
                              : other_fault(model, violation, std::get_if<ir::Event>(&action), address));
}

}  // namespace smr::report
