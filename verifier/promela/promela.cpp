// The declarations and the processes.
#include "verifier/promela/promela.h"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <variant>

#include "verifier/promela/scheme.h"
#include "verifier/promela/spelling.h"
#include "verifier/promela/steps.h"
#include "verifier/semantics/flow.h"

namespace smr {
namespace {

/// A guess at how often `init` goes round a loop that allocates.
constexpr int kRoundsOfInit = 4;

constexpr const char* kPromelaPreamble = R"(/* Written by smrcheck export. To search it:

     spin -a model.pml && gcc -O2 -DSAFETY -DNOBOUNDCHECK -o pan pan.c && ./pan -E -m1000000

   A failed assertion names its fault. One that names too_few_addresses asks for a larger spin -DADDRESSES=N. */

#define THREADS {threads}
#ifndef ADDRESSES
#define ADDRESSES {addresses}
#endif
#if ADDRESSES < 127
#define pointer byte
#else
#define pointer short
#endif

mtype = {{ ALLOCATED, RETIRED }};
#define FREE 0
mtype status[ADDRESSES + 1];  /* Address 0 is null. */
pointer used;                 /* The addresses above this have never been named, so they are all alike. */
bool abandoned;               /* An assumption failed in the middle of a step, so this run does not count. */
hidden int element;
hidden byte too_few_addresses, {faults};

inline fresh_address() {{
    assert(used < ADDRESSES || too_few_addresses);
    used++;
    picked = used
}}
inline any_address() {{
    do
    :: picked < used -> picked++
    :: break
    :: picked == used -> fresh_address(); break
    od;
    skip
}}
inline allocate() {{
    do
    :: picked < used -> picked++
    :: picked > 0 && status[picked] == FREE -> break
    :: picked == used -> fresh_address(); break
    od;
    status[picked] = ALLOCATED
}}
/* Takes any member out of a list. If there is none, picked ends above ADDRESSES. It is a macro, since
   Spin refuses a local array as the argument of an inline. */
#define take(list) \
    skip; \
    d_step {{ \
        last = ADDRESSES + 1; \
        for (element : 0 .. used) {{ last = (list[element] -> element : last) }}; \
        picked = (last > ADDRESSES -> last : 0) \
    }}; \
    do \
    :: picked < last -> picked++ \
    :: picked <= ADDRESSES && list[picked] -> list[picked] = false; break \
    :: picked > ADDRESSES -> break \
    od; \
    last = 0

)";

/// How many new addresses an instruction can name.
int addresses_named(const Model& model, const ir::Action& action) {
    const auto is_pointer = [](const ir::Variable& variable) { return variable.type.kind == ir::Kind::Pointer; };
    if (const auto* input = std::get_if<ir::Input>(&action))
        return is_pointer(model.program.locals[input->target]) && input->among == ir::Input::Among::All ? 1 : 0;
    const auto* allocation = std::get_if<ir::New>(&action);
    if (allocation == nullptr) return 0;
    int count = 1;
    for (const int field : model.program.structs[allocation->structure].fields) {
        const ir::Variable& variable = model.program.fields[field];
        if (!allocation->zeroed && is_pointer(variable)) count += std::max(variable.length, 1);
    }
    return count;
}

/// Enough unless a loop allocates.
int likely_addresses(const Model& model, const PromelaBounds& bounds) {
    int in_init = 0;
    int in_start = 0;
    bool init_loops = false;
    std::vector<int> in_operation(model.program.operations.size());
    for (int pc = 0; pc < std::ssize(model.code); ++pc) {
        int& count = model.operation[pc] >= 0 ? in_operation[model.operation[pc]]
                     : pc < model.start       ? in_init
                                              : in_start;
        count += addresses_named(model, model.code[pc].action);
        for (const int next : flow::successors(model, pc)) init_loops = init_loops || (pc < model.start && next <= pc);
    }
    const int operations = std::accumulate(bounds.operations.begin(), bounds.operations.end(), 0);
    return std::max(1, in_init * (init_loops ? kRoundsOfInit : 1) +
                           in_start * static_cast<int>(bounds.operations.size()) +
                           operations * *std::max_element(in_operation.begin(), in_operation.end()));
}

/// Without arithmetic, every number is a constant or an input, and a narrow type makes Spin's states smaller.
const char* number_type(const Model& model, const PromelaBounds& bounds) {
    std::int64_t least = 0;
    std::int64_t most = 0;
    const auto note = [&](std::int64_t number) {
        least = std::min(least, number);
        most = std::max(most, number);
    };
    for (const auto* numbers : {&bounds.keys, &bounds.integers}) std::for_each(numbers->begin(), numbers->end(), note);
    for (const ir::Instruction& instruction : model.code) {
        if (std::holds_alternative<ir::Return>(instruction.action)) continue;
        for (const ir::Expr* expression : flow::expressions(instruction.action)) {
            flow::for_each_part(*expression, [&](const ir::Expr& e) {
                if (e.op == ir::Op::Constant) note(e.value);
                if (e.op >= ir::Op::Add && e.op <= ir::Op::Remainder) note(ir::kMaxVal);
            });
        }
    }
    if (least >= 0 && most <= UINT8_MAX) return "byte";
    return least >= INT16_MIN && most <= INT16_MAX ? "short" : "int";
}

std::string declarations(const Model& model, const PromelaBounds& bounds, ir::Storage storage) {
    const ir::Program& program = model.program;
    const bool is_local = storage == ir::Storage::Local;
    const auto& variables = is_local                        ? program.locals
                            : storage == ir::Storage::Field ? program.fields
                                                            : program.globals;
    const char* number = number_type(model, bounds);
    std::string text = is_local ? "    pointer picked, last;\n    bool forbidden;\n" : "";
    for (int v = 0; v < std::ssize(variables); ++v) {
        const ir::Kind kind = variables[v].type.kind;
        const bool is_flag = kind == ir::Kind::Bool || kind == ir::Kind::AddressSet;
        std::string size = variables[v].length > 0 ? std::to_string(variables[v].length) : "";
        if (storage == ir::Storage::Field || kind == ir::Kind::AddressSet) {
            size = size.empty() ? "ADDRESSES + 1" : fmt::format("(ADDRESSES + 1) * {}", size);
        }
        text += fmt::format("{}{} {}{};\n", is_local ? "    " : "",
                            is_flag                     ? "bool"
                            : kind == ir::Kind::Pointer ? "pointer"
                                                        : number,
                            promela::name_of(model, storage, v), size.empty() ? "" : "[" + size + "]");
    }
    return text;
}

std::string thread_process(const Model& model, const PromelaBounds& bounds) {
    std::string text = "proctype thread(byte me; short left) {\n" + declarations(model, bounds, ir::Storage::Local);
    const bool abandons = promela::may_abandon(model);
    for (int pc = model.start; pc < std::ssize(model.code); ++pc) {
        if (!model.yields[pc]) continue;
        const int operation = model.operation[pc];
        const std::string name = operation >= 0     ? model.program.operations[operation].name
                                 : pc == model.idle ? "idle"
                                                    : "start";
        std::string guard = abandons ? "!abandoned" : "true";
        if (pc == model.idle) guard = abandons ? "!abandoned && left > 0" : "left > 0";
        text += fmt::format("at{}: atomic {{  /* {} */\n        {};\n{}    }};\n", pc, promela::identifier(name), guard,
                            promela::step_statements(model, bounds, pc));
    }
    return text + "stop: false\n}\n";
}

std::string init_process(const Model& model, const PromelaBounds& bounds) {
    std::string text = "init {\n    byte me = THREADS;\n" + declarations(model, bounds, ir::Storage::Local) +
                       "    atomic {\n        skip;\n" + promela::step_statements(model, bounds, model.init) +
                       "    ready:\n";
    for (std::size_t thread = 0; thread < bounds.operations.size(); ++thread) {
        text += fmt::format("        run thread({}, {});\n", thread, bounds.operations[thread]);
    }
    if (model.subject == Subject::Structure && !promela::frees_at_once(model)) text += "        run scheme();\n";
    return text + "    };\nstop: false\n}\n";
}

}  // namespace

std::string to_promela(const Model& model, const PromelaBounds& bounds) {
    std::vector<std::string> faults;
    for (int fault = 0; fault <= static_cast<int>(ir::Fault::InvalidFree); ++fault) {
        faults.push_back(promela::fault_flag(static_cast<ir::Fault>(fault)));
    }
    return fmt::format(fmt::runtime(kPromelaPreamble), fmt::arg("threads", bounds.operations.size()),
                       fmt::arg("addresses", likely_addresses(model, bounds)),
                       fmt::arg("faults", fmt::format("{}", fmt::join(faults, ",\n    ")))) +
           declarations(model, bounds, ir::Storage::Global) + declarations(model, bounds, ir::Storage::Field) + "\n" +
           promela::release_inline(model) + "\n" + promela::scheme_declarations(model) + "\n" +
           thread_process(model, bounds) + "\n" + init_process(model, bounds);
}

}  // namespace smr
