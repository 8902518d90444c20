// Text to spec::File, through the generated parser.
#include <fmt/format.h>

#include <algorithm>

#include "AutomatonLexer.h"
#include "AutomatonParser.h"
#include "frontend/syntax_errors.h"
#include "spec/limits.h"
#include "spec/syntax.h"

namespace smr::spec {
namespace {

using grammar::AutomatonLexer;
using grammar::AutomatonParser;

/// Adds the slips in keywords to the errors that every grammar has.
class KeywordErrors : public SyntaxErrors {
  public:
    KeywordErrors(const Source& source, antlr4::TokenStream& tokens)
        : SyntaxErrors(source), source_(source), tokens_(tokens) {}

    void syntaxError(antlr4::Recognizer* recognizer, antlr4::Token* offender, std::size_t line, std::size_t column,
                     const std::string& message, std::exception_ptr exception) override {
        if (offender != nullptr) look_for_slip(*offender);
        SyntaxErrors::syntaxError(recognizer, offender, line, column, message, exception);
    }

  private:
    void look_for_slip(const antlr4::Token& offender) const {
        if (offender.getType() == AutomatonLexer::OpenComment) {
            throw InputError(source_, position_of(offender), "this comment is never closed");
        }
        // A misspelt heading is read as a name, so the parser stops only at the colon.
        const bool at_colon = offender.getText() == ":" && offender.getTokenIndex() > 0;
        const antlr4::Token& word = at_colon ? *tokens_.get(offender.getTokenIndex() - 1) : offender;
        if (word.getType() != AutomatonLexer::Name) return;
        const std::string near =
            suggestion(word.getText(), {"observer", "variables", "states", "transitions", "slots", "call", "where"});
        if (near.empty()) return;
        throw InputError(source_, position_of(word), fmt::format("'{}' is not expected here{}", word.getText(), near));
    }

    const Source& source_;
    antlr4::TokenStream& tokens_;
};

class TreeReader {
  public:
    explicit TreeReader(const Source& source) : source_(source) {}

    [[nodiscard]] File file(AutomatonParser::FileContext* tree) const {
        File result;
        result.source = source_;
        result.ignores_other_calls = !tree->ignoring().empty();
        for (auto* node : tree->slotFamily()) result.families.push_back(family(node));
        for (auto* list : tree->callList()) {
            for (auto* node : list->signature()) result.signatures.push_back(signature(node));
        }
        for (auto* node : tree->nesting()) result.nestings.push_back({word(node->name(0)), word(node->name(1))});
        for (auto* node : tree->observer()) result.observers.push_back(observer(node));
        for (const Observer& each : result.observers) {
            for (const Rule& rule : each.rules) {
                result.has_alloc =
                    result.has_alloc || std::ranges::count(rule.events, EventKind::Alloc, &Event::kind) > 0;
            }
        }
        if (tree->children.size() == 1) {
            throw InputError(source_, {1, 1}, "the file holds no spec; to free at once, use the built-in 'immediate'");
        }
        return result;
    }

  private:
    static Word word(antlr4::ParserRuleContext* node) { return {node->getText(), position_of(*node->getStart())}; }

    static std::vector<Word> words(AutomatonParser::NamesContext* node) {
        std::vector<Word> result;
        if (node == nullptr) return result;
        for (auto* name : node->name()) result.push_back(word(name));
        return result;
    }

    void require_one_of(const Word& given, const std::vector<std::string>& allowed) const {
        if (std::find(allowed.begin(), allowed.end(), given.text) != allowed.end()) return;
        throw InputError(source_, given.position,
                         fmt::format("expected '{}', but found '{}'{}", fmt::join(allowed, "' or '"), given.text,
                                     suggestion(given.text, allowed)));
    }

    [[nodiscard]] int slot_number(const antlr4::Token& token) const {
        if (token.getText().size() > 3) throw InputError(source_, position_of(token), "a slot's number is at most 999");
        return std::stoi(token.getText());
    }

    [[nodiscard]] Family family(AutomatonParser::SlotFamilyContext* node) const {
        Family result{words(node->names()), slot_number(*node->first), slot_number(*node->last)};
        if (result.last < result.first || result.last - result.first >= kMaxSlots) {
            throw InputError(source_, position_of(*node->first), fmt::format("a family has 1 to {} slots", kMaxSlots));
        }
        return result;
    }

    [[nodiscard]] Signature signature(AutomatonParser::SignatureContext* node) const {
        Signature result{word(node->name())};
        for (const Word& parameter : words(node->names())) {
            require_one_of(parameter, {"pointer", "handle", "source"});
            const Parameter other = parameter.text == "handle" ? Parameter::Handle : Parameter::Source;
            if (parameter.text != "pointer" && std::ranges::count(result.parameters, other) > 0) {
                throw InputError(source_, parameter.position,
                                 fmt::format("a call takes at most one {}", parameter.text));
            }
            result.parameters.push_back(parameter.text == "pointer" ? Parameter::Pointer : other);
        }
        return result;
    }

    [[nodiscard]] State state(AutomatonParser::StateContext* node) const {
        State result{word(node->name(0))};
        if (node->name().size() > 1) result.label = word(node->name(1));
        for (auto* attribute : node->attribute()) {
            const Word given = word(attribute->name());
            require_one_of(given, {"initial", "final"});
            (given.text == "initial" ? result.initial : result.final) = true;
        }
        return result;
    }

    [[nodiscard]] Event event(AutomatonParser::EventContext* node) const {
        const Word first = word(node->name(0));
        Event result{EventKind::Free, word(node->name().back())};
        if (node->name().size() > 1) {
            require_one_of(first, {"enter", "exit", "load"});
            result.kind = first.text == "enter" ? EventKind::Enter : EventKind::Exit;
            if (first.text == "load") result.kind = EventKind::Load;
        } else if (first.text == "alloc") {
            result.kind = EventKind::Alloc;
        } else if (first.text != "free") {
            throw InputError(
                source_, first.position,
                fmt::format(
                    "an event is 'enter {0}(...)', 'load {0}(...)', 'exit {0}(...)', 'alloc(...)' or 'free(...)'",
                    first.text));
        }
        for (auto* argument : node->argument()) {
            Argument& terms = result.arguments.emplace_back();
            for (auto* term : argument->term()) terms.push_back({word(term->name()), term->negated != nullptr});
        }
        return result;
    }

    [[nodiscard]] Word operand(AutomatonParser::OperandContext* node) const {
        Word result = word(node);
        if (node->Number() != nullptr) result.text = std::to_string(slot_number(*node->getStart()));
        return result;
    }

    [[nodiscard]] Rule rule(AutomatonParser::TransitionContext* node) const {
        Rule result{words(node->names(0)), {}, words(node->names(1)), {}};
        for (auto* each : node->event()) result.events.push_back(event(each));
        for (auto* each : node->condition()) {
            result.conditions.push_back(
                {operand(each->operand(0)), each->relation->getText(), operand(each->operand(1))});
        }
        return result;
    }

    [[nodiscard]] Observer observer(AutomatonParser::ObserverContext* node) const {
        Observer result{word(node->name())};
        if (node->attribute() != nullptr) {
            const Word sign = word(node->attribute()->name());
            if (sign.text == "positive") {
                throw InputError(source_, sign.position,
                                 "positive observers are not supported; lead what is forbidden to a final state");
            }
            require_one_of(sign, {"negative", "optional"});
            result.optional = sign.text == "optional";
        }
        for (auto* list : node->variableList()) {
            const Word kind = word(list->name());
            require_one_of(kind, {"thread", "pointer"});
            auto& variables = kind.text == "thread" ? result.threads : result.pointers;
            for (const Word& variable : words(list->names())) variables.push_back(variable);
        }
        for (auto* list : node->stateList()) {
            for (auto* each : list->state()) result.states.push_back(state(each));
        }
        for (auto* each : node->transition()) result.rules.push_back(rule(each));
        return result;
    }

    const Source& source_;
};

}  // namespace

File parse(const Source& source) {
    antlr4::ANTLRInputStream input(source.text);
    AutomatonLexer lexer(&input);
    antlr4::CommonTokenStream tokens(&lexer);
    AutomatonParser parser(&tokens);
    KeywordErrors errors(source, tokens);
    errors.watch(lexer);
    errors.watch(parser);
    return TreeReader(source).file(parser.file());
}

}  // namespace smr::spec
