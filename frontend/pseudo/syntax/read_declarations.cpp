// Declarations and types from the parse tree. Each declarator becomes a declaration with its whole type, and a struct
// or enum that is defined on the way comes before them.
#include <fmt/core.h>

#include <algorithm>

#include "frontend/limits.h"
#include "frontend/pseudo/syntax/library_types.h"
#include "frontend/pseudo/syntax/tree_reader.h"

namespace smr::syntax {
namespace {

ast::Type wrapped(ast::Type::Kind kind, ast::Type inner) {
    ast::Type type{kind, inner.position};
    type.inner.push_back(std::move(inner));
    return type;
}

}  // namespace

void TreeReader::Level::deepen(const Rule* rule) {
    if (++reader_.depth_ > limits::kNesting)
        throw nested_too_deeply(reader_.source_, reader_.token(rule->start).position);
}

bool TreeReader::Specifiers::has(const char* qualifier) const {
    return std::find(qualifiers.begin(), qualifiers.end(), qualifier) != qualifiers.end();
}

void TreeReader::fail(const Rule* rule, const std::string& cause) const {
    throw InputError(source_, token(rule->start).position, cause);
}

std::vector<ast::Declaration> TreeReader::file(Parser::FileContext* tree) {
    Declarations out;
    bool is_public = true;
    for (auto* child : tree->declaration()) declaration(child, out, is_public);
    return out;
}

void TreeReader::declaration(Parser::DeclarationContext* tree, Declarations& out, bool& is_public) {
    const Level level(*this, tree);
    if (tree->access() != nullptr) is_public = token(tree->start).is_any({"public", "shared"});
    for (auto* parameter : tree->templateParameter()) out.push_back(template_parameter(parameter));
    const bool outer = in_namespace_;
    in_namespace_ = outer || (token(tree->start).is("namespace") && !tokens_[span(tree).first + 1].is("{"));
    for (auto* child : tree->declaration()) declaration(child, out, is_public);
    in_namespace_ = outer;
    auto* family = tree->templateParameter().empty() ? nullptr : std::get_if<ast::Record>(&out.back().what);
    auto* generic = tree->templateParameter().empty() ? nullptr : std::get_if<ast::Function>(&out.back().what);
    for (auto* parameter : tree->templateParameter()) {
        if (family != nullptr && parameter->TypeName() != nullptr)
            family->type_parameters.push_back(token(parameter->TypeName()).text);
        if (generic == nullptr || !generic->owner.empty() || parameter->TypeName() == nullptr) continue;
        generic->type_parameters.push_back(token(parameter->TypeName()).text);
    }
    if (tree->alias() != nullptr) out.push_back({alias(tree->alias())});
    if (tree->hint != nullptr) {
        ast::Expr call = list(tree->arguments());
        call.text = token(tree->hint).text;
        call.position = token(tree->hint).position;
        out.push_back({std::move(call)});
    }
    if (tree->role() != nullptr && tree->function() == nullptr) fail(tree, "only an operation can have a role");
    if (auto* special = tree->constructor()) {
        if (special->block() != nullptr || special->ending()->how == nullptr) out.push_back({constructor(special)});
        if (special->block() == nullptr && special->ending()->how != nullptr && special->destructor == nullptr &&
            token(special->ending()->how).is("default") && special->parameters()->parameter().empty()) {
            ast::Function defaulted = constructor(special);
            defaulted.body = start(ast::Stmt::Kind::Block, special);
            out.push_back({std::move(defaulted)});
        }
    }
    if (tree->typeSpecifier() == nullptr) return;
    const Specifiers common = specifiers(tree->qualifier(), tree->typeSpecifier(), tree->declarators(), out);
    if (tree->declarators() != nullptr) return variables(common, tree->declarators(), out);
    if (tree->function()->ending() != nullptr && tree->function()->ending()->how != nullptr) return;
    ast::Function result = function(common, tree->function());
    result.is_public = is_public;
    result.in_namespace = in_namespace_;
    if (auto* role = tree->role()) {
        result.role = {token(role->Identifier()).text, token(role->Identifier()).position};
        if (role->expression() != nullptr) result.role->threads = expression(role->expression());
    }
    out.push_back({std::move(result)});
}

/// A template is read as its one instance that holds `data_t`.
ast::Declaration TreeReader::template_parameter(Parser::TemplateParameterContext* tree) {
    if (tree->TypeName() != nullptr) {
        const Token& name = token(tree->TypeName());
        return {ast::Alias{name.text, name.position, {ast::Type::Kind::Named, name.position, "data_t"}, true}};
    }
    const Token& name = token(tree->Identifier());
    if (tree->unary() == nullptr) {
        fail(tree,
             fmt::format("the template parameter '{0}' has no value; give it a default, as in '{0} = 4'", name.text));
    }
    ast::Variable constant{name.text, name.position, type(tree->type()), unary(tree->unary())};
    constant.type.is_const = true;
    constant.is_static = true;
    return {std::move(constant)};
}

ast::Alias TreeReader::alias(Parser::AliasContext* tree) {
    return {token(tree->TypeName()).text, token(tree->TypeName()).position, type(tree->type())};
}

TreeReader::Specifiers TreeReader::specifiers(const std::vector<Parser::QualifierContext*>& qualifiers,
                                              Parser::TypeSpecifierContext* tree,
                                              Parser::DeclaratorsContext* declarators, Declarations& out) {
    Specifiers result;
    for (auto* qualifier : qualifiers) result.qualifiers.push_back(token(qualifier->start).text);
    const auto is_ghost = [&](const Rule* word) { return token(word->start).ghost; };
    if (is_ghost(tree) || std::any_of(qualifiers.begin(), qualifiers.end(), is_ghost))
        result.qualifiers.emplace_back("ghost");
    if (tree->simpleType() != nullptr) {
        result.type = qualified(simple_type(tree->simpleType()), qualifiers);
        return result;
    }
    const Position position = token(tree->start).position;
    auto* tag = tree->record() != nullptr ? tree->record()->TypeName() : tree->enumeration()->TypeName();
    auto* first = declarators == nullptr ? nullptr : declarators->initDeclarator(0);
    std::string name = fmt::format("unnamed type {}", tree->start->getTokenIndex());
    if (tag != nullptr) {
        name = token(tag).text;
    } else if (first != nullptr && result.has("typedef") && first->declarator()->children.size() == 1) {
        name = token(first->start).text;
    } else if (first == nullptr && tree->record() != nullptr) {
        fail(tree, "a struct without a name or a variable is not supported; name it, or move its members out");
    }
    if (tree->record() != nullptr) out.push_back({record(tree->record(), name)});
    if (tree->enumeration() != nullptr) out.push_back({enumeration(tree->enumeration(), name)});
    result.type = qualified({ast::Type::Kind::Named, position, name}, qualifiers);
    return result;
}

ast::Record TreeReader::record(Parser::RecordContext* tree, const std::string& name) {
    ast::Record result{name, token(tree->start).position, span(tree)};
    result.type_stable = token(tree->start).type_stable || tokens_[result.span.first + 1].type_stable;
    bool is_public = token(tree->key).is("struct");
    for (auto* member : tree->declaration()) declaration(member, result.members, is_public);
    return result;
}

ast::Enumeration TreeReader::enumeration(Parser::EnumerationContext* tree, const std::string& name) {
    ast::Enumeration result{name, token(tree->start).position, tree->scoped != nullptr};
    if (tree->simpleType() != nullptr) result.underlying = simple_type(tree->simpleType());
    for (auto* enumerator : tree->enumerator()) {
        result.enumerators.push_back({token(enumerator->start).text, token(enumerator->start).position});
        if (auto* value = enumerator->expression()) result.enumerators.back().initializer = expression(value);
    }
    return result;
}

void TreeReader::variables(const Specifiers& specifiers, Parser::DeclaratorsContext* tree, Declarations& out) {
    const auto all = tree->initDeclarator();
    for (auto* declared : all) {
        auto* declarator = declared->declarator();
        const Token& name = token(declarator->Identifier());
        // In seal's dialect the star of `Node* a, b;` belongs to the type.
        const bool borrows = source_.path.ends_with(".cola") && declarator->pointer().empty();
        const auto pointers = (borrows ? all[0] : declared)->declarator()->pointer();
        ast::Variable variable{name.text, name.position,
                               with_dimensions(with_pointers(specifiers.type, pointers), declarator->dimension())};
        if (specifiers.has("typedef")) {
            if (declared->children.size() > 1) fail(declared, "a typedef cannot have a value");
            out.push_back({ast::Alias{name.text, name.position, std::move(variable.type)}});
            continue;
        }
        if (declared->initializer() != nullptr) variable.initializer = initializer(declared->initializer());
        if (declared->braces() != nullptr) variable.initializer = list(declared->braces());
        if (auto* values = declared->values()) {
            variable.initializer = start(ast::Expr::Kind::List, values);
            for (auto* value : values->initializer()) variable.initializer->operands.push_back(initializer(value));
        }
        if (declarator->namedType() != nullptr) variable.owner = token(declarator->namedType()->start).text;
        variable.type.is_const = variable.type.is_const || specifiers.has("constexpr");
        variable.is_static = specifiers.has("static");
        variable.is_extern = specifiers.has("extern");
        variable.per_thread = specifiers.has("thread_local");
        variable.is_ghost = specifiers.has("ghost");
        out.push_back({std::move(variable)});
    }
}

ast::Function TreeReader::function(const Specifiers& specifiers, Parser::FunctionContext* tree) {
    if (specifiers.has("ghost")) fail(tree, "only a variable or a field can be a ghost; make the function 'inline'");
    if (specifiers.has("typedef")) fail(tree, "function types are not supported; call the function by its name");
    ast::Function result{ast::Function::Kind::Ordinary, token(tree->Identifier()).text,
                         token(tree->Identifier()).position};
    if (tree->namedType() != nullptr) result.owner = token(tree->namedType()->start).text;
    result.result = with_pointers(specifiers.type, tree->pointer());
    result.parameters = parameters(tree->parameters());
    if (tree->block() != nullptr) result.body = block(tree->block());
    result.is_static = specifiers.has("static");
    result.is_inline = specifiers.has("inline") || specifiers.has("constexpr");
    return result;
}

ast::Function TreeReader::constructor(Parser::ConstructorContext* tree) {
    const Token& name = token(tree->TypeName());
    const bool destroys = tree->destructor != nullptr;
    ast::Function result{destroys ? ast::Function::Kind::Destructor : ast::Function::Kind::Constructor,
                         (destroys ? "~" : "") + name.text, name.position};
    if (tree->namedType() != nullptr) result.owner = token(tree->namedType()->start).text;
    result.result = {ast::Type::Kind::Named, name.position, "void"};
    result.parameters = parameters(tree->parameters());
    for (auto* member : tree->memberInitializer()) {
        ast::Expr designated = start(ast::Expr::Kind::Designated, member);
        designated.operands.push_back(member->braces() != nullptr ? list(member->braces()) : list(member->arguments()));
        result.member_initializers.push_back(std::move(designated));
    }
    if (tree->block() != nullptr) result.body = block(tree->block());
    return result;
}

std::vector<ast::Variable> TreeReader::parameters(Parser::ParametersContext* tree) {
    std::vector<ast::Variable> result;
    if (tree->getText() == "(void)") return result;
    for (auto* parameter : tree->parameter()) {
        ast::Variable variable{"", token(parameter->start).position,
                               with_dimensions(type(parameter->type()), parameter->dimension())};
        if (auto* name = parameter->Identifier()) {
            variable.name = token(name).text;
            variable.position = token(name).position;
        }
        if (variable.type.kind == ast::Type::Kind::Array) variable.type.kind = ast::Type::Kind::Pointer;
        if (parameter->initializer() != nullptr) variable.initializer = initializer(parameter->initializer());
        result.push_back(std::move(variable));
    }
    return result;
}

ast::Type TreeReader::type(Parser::TypeContext* tree) {
    const Level level(*this, tree);
    return with_pointers(qualified(simple_type(tree->simpleType()), tree->qualifier()), tree->pointer());
}

ast::Type TreeReader::simple_type(Parser::SimpleTypeContext* tree) {
    if (tree->namedType() != nullptr) return named_type(tree->namedType());
    ast::Type result{ast::Type::Kind::Named, token(tree->start).position, "int"};
    if (auto* operand = tree->argument()) {
        if (operand->type() != nullptr) return type(operand->type());
        result.kind = ast::Type::Kind::Of;
        result.values.push_back(argument(operand));
    }
    const auto words = tree->builtinType();
    result.bits = integer_bits("int");
    for (auto* word : words) {
        const Token& spelled = token(word->start);
        if (spelled.is_any({"void", "bool", "auto"}) && words.size() > 1) {
            fail(word, fmt::format("'{}' cannot be combined with another type", spelled.text));
        }
        if (spelled.is_any({"void", "bool", "auto", "unsigned"})) result.name = spelled.text;
        if (spelled.is_any({"char", "short", "long"})) result.bits = integer_bits(spelled.text);
    }
    return result;
}

ast::Type TreeReader::named_type(Parser::NamedTypeContext* tree) {
    ast::Type result{ast::Type::Kind::Named, token(tree->start).position, token(tree->start).text};
    for (auto* given : tree->templateArgument()) {
        if (given->type() != nullptr) result.inner.push_back(type(given->type()));
        if (given->unary() != nullptr) result.values.push_back(unary(given->unary()));
    }
    return result;
}

ast::Type TreeReader::qualified(ast::Type type, const std::vector<Parser::QualifierContext*>& qualifiers) {
    const auto has = [&](const char* word) {
        return std::any_of(qualifiers.begin(), qualifiers.end(), [&](auto* q) { return token(q->start).is(word); });
    };
    if (has("_Atomic")) {
        type = wrapped(ast::Type::Kind::Named, std::move(type));
        type.name = "atomic";
    }
    type.is_const = type.is_const || has("const");
    return type;
}

ast::Type TreeReader::with_pointers(ast::Type type, const std::vector<Parser::PointerContext*>& pointers) {
    if (pointers.empty()) return type;
    Level level(*this, pointers[0]);
    for (auto* pointer : pointers) {
        level.deepen(pointer);
        const auto kind = token(pointer->start).is("*") ? ast::Type::Kind::Pointer : ast::Type::Kind::Reference;
        type = qualified(wrapped(kind, std::move(type)), pointer->qualifier());
    }
    return type;
}

ast::Type TreeReader::with_dimensions(ast::Type type, const std::vector<Parser::DimensionContext*>& dimensions) {
    if (dimensions.empty()) return type;
    Level level(*this, dimensions[0]);
    for (std::size_t i = dimensions.size(); i-- > 0;) {
        level.deepen(dimensions[i]);
        type = wrapped(ast::Type::Kind::Array, std::move(type));
        if (auto* length = dimensions[i]->expression()) type.values.push_back(expression(length));
    }
    return type;
}

}  // namespace smr::syntax
