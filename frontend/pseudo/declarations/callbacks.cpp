// The procedures that the scheme runs in place of its free.
#include <algorithm>

#include "frontend/pseudo/declarations/declarations.h"

namespace smr::lower {

bool is_callback(const Context& c, const Function& function) {
    if (function.parameters.size() != 1 || !function.parameters[0].type.is_pointer()) return false;
    const Type& type = function.parameters[0].type;
    const auto passes = [&](const syntax::Token& token, const syntax::Token& next) {
        return token.is(function.syntax->name) && next.is_any({")", ","});
    };
    return (type.is(Form::Address) || type.element->is(Form::Record)) &&
           std::adjacent_find(c.unit.tokens.begin(), c.unit.tokens.end(), passes) != c.unit.tokens.end();
}

ir::Procedure lower_callback(Context& c, const Callback what) {
    const Type pointer =
        what.function != nullptr ? what.function->parameters[0].type : Type{Form::Address, what.record};
    if (what.function != nullptr) {
        c.position = what.function->syntax->position;
    } else {
        const Record& record = c.records[what.record];
        const Function* own = overload_for(c, record.methods, "~" + record.name, 0);
        c.position = own != nullptr ? own->syntax->position : record.syntax->position;
    }
    const std::string name = what.function != nullptr ? what.function->syntax->name : "~" + c.records[what.record].name;
    const std::string object =
        what.function != nullptr ? what.function->parameters[0].syntax->name : std::string("this");
    const int variable = c.temporary(object.empty() ? "retired" : object, {ir::Kind::Pointer, what.record});
    c.program.locals[variable].temporary = false;
    c.found.callback_parameters.insert(variable);
    ir::Procedure procedure{name, c.position, {variable}};
    const Value retired = scalar(pointer, c.local(variable));
    const Activation activation(c, what.function != nullptr ? what.function->owner : -1, std::nullopt);
    if (what.function != nullptr) {
        const Parameter& parameter = what.function->parameters[0];
        define(c, c.frame().scopes[0], object, bind_value(c, retired, parameter, {parameter.syntax, 1}));
        c.frame().end = c.label();
        lower_body(c, *what.function);
        c.bind(*c.frame().end);
    } else {
        destroy(c, dereference(c, retired));
        free_object(c, retired);
    }
    c.emit(ir::Return{});
    procedure.code = c.take_code();
    return procedure;
}

}  // namespace smr::lower
