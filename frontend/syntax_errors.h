// ANTLR's syntax errors as InputErrors in plain words, for every grammar. It pulls in the ANTLR runtime, so link
// smrcheck_antlr and include it only where a parser is run.
#pragma once

#include <antlr4-runtime.h>

#include <string>

#include "frontend/source.h"

namespace smr {

/// Throws InputError at the first error of a lexer or parser. It must outlive their use.
class SyntaxErrors : public antlr4::BaseErrorListener {
  public:
    explicit SyntaxErrors(const Source& source) : source_(source) {}

    /// Makes this the only listener of a lexer or parser.
    void watch(antlr4::Recognizer& recognizer);

    void syntaxError(antlr4::Recognizer* recognizer, antlr4::Token* offender, std::size_t line, std::size_t column,
                     const std::string& message, std::exception_ptr exception) override;

  private:
    const Source& source_;
};

Position position_of(const antlr4::Token& token);

}  // namespace smr
