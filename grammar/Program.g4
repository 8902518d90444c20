// Programs: C with a little C++. The parser does not read the lexer's tokens as they are: they are first preprocessed,
// rid of spellings that change nothing, and told apart into names and type names (frontend/syntax/tokens.h). After
// that a few tokens of lookahead decide every choice, so SLL prediction is exact.
grammar Program;

tokens { TypeName }

file: declaration* EOF;

// Declarations

declaration
    : ';'
    | access ':'
    | 'namespace' Identifier? '{' declaration* '}'
    | 'template' '<' templateParameter (',' templateParameter)* '>' declaration
    | alias
    | hint = Identifier arguments ';'
    | role? qualifier* (constructor | typeSpecifier qualifier* (function | declarators ';'))
    ;
access: 'public' | 'protected' | 'private' | 'shared';
templateParameter: ('typename' | 'class') TypeName ('=' type)? | type Identifier ('=' unary)?;
alias: 'using' TypeName '=' type ';';
role: '[' '[' 'role' '(' Identifier (',' expression)? ')' ']' ']';

qualifier: 'const' | 'constexpr' | 'static' | 'inline' | 'extern' | 'thread_local' | 'typedef' | '_Atomic';
typeSpecifier: record | enumeration | simpleType;
simpleType: builtinType+ | namedType | 'typeof' '(' argument ')';
builtinType: 'void' | 'bool' | 'char' | 'short' | 'int' | 'long' | 'signed' | 'unsigned' | 'auto';
namedType: TypeName ('<' (templateArgument (',' templateArgument)*)? '>')?;
templateArgument: type | unary;
record: key = ('struct' | 'class') TypeName? '{' declaration* '}';
enumeration: 'enum' scoped = 'class'? TypeName? (':' simpleType)? '{' (enumerator (',' enumerator)* ','?)? '}';
enumerator: Identifier ('=' expression)?;
type: qualifier* simpleType qualifier* pointer*;
pointer: '*' qualifier* | '&' | '&&';

declarators: (initDeclarator (',' initDeclarator)*)?;
initDeclarator: declarator ('=' initializer | braces | values)?;
declarator: pointer* (namedType '::')? Identifier dimension*;
dimension: '[' expression? ']';
values: '(' initializer (',' initializer)* ')';
initializer: expression | braces;
braces: '{' (element (',' element)* ','?)? '}';
element: ('.' Identifier '=')? initializer;

function: pointer* (namedType '::')? Identifier parameters 'const'? (block | ending);
constructor
    : (namedType '::')? destructor = '~'? TypeName parameters ((':' memberInitializer (',' memberInitializer)*)? block | ending)
    ;
ending: ('=' how = ('default' | 'delete'))? ';';
memberInitializer: Identifier (arguments | braces);
parameters: '(' (parameter (',' parameter)*)? ')';
parameter: type Identifier? dimension* ('=' initializer)?;

// Statements

block: '{' statement* '}';
statement
    : block                                                             # blockStatement
    | ';'                                                               # emptyStatement
    | alias                                                             # aliasStatement
    | local ';'                                                        # declarationStatement
    | Identifier ':'                                                    # labelStatement
    | ('case' expression | 'default') ':'                               # caseStatement
    | expressions ';'                                                   # expressionStatement
    | 'if' '(' condition ')' body ('else' body)?                        # ifStatement
    | 'switch' '(' expressions ')' block                                # switchStatement
    | 'while' '(' condition ')' body                                    # whileStatement
    | 'do' body 'while' '(' expressions ')' ';'                         # doStatement
    | 'for' '(' type Identifier ':' expression ')' body                 # rangeStatement
    | 'for' '(' (local | first = expressions)? ';' test = expressions? ';' step = expressions? ')' body  # forStatement
    | word = ('break' | 'continue') ';'                                 # leaveStatement
    | 'return' (expressions | braces)? ';'                              # returnStatement
    | 'goto' Identifier ';'                                             # gotoStatement
    | 'atomic' block                                                    # atomicStatement
    | 'choose' block+                                                   # chooseStatement
    ;
// A label stands by itself in a block, and with the statement after it anywhere else.
body: (Identifier ':')* statement;
local: qualifier* typeSpecifier qualifier* declarators;
condition: local (';' expressions)? | expressions;

// Expressions. The chain of operators is flat, which needs no prediction; precedence is in syntax/operators.h.

expressions: expression (',' expression)*;
expression: unary operation*;
operation
    : op = ('*' | '/' | '%' | '+' | '-' | '<<' | '>>' | '<' | '>' | '<=' | '>=' | '==' | '!=' | '&' | '^' | '|' | '&&' | '||'
           | '*=' | '/=' | '%=' | '+=' | '-=' | '<<=' | '>>=' | '&=' | '^=' | '|=') unary
    | op = '=' (unary | braces)
    | op = '?' expressions? ':' unary
    ;
unary
    : op = ('!' | '~' | '-' | '+' | '*' | '&' | '++' | '--' | 'delete') unary
    | op = 'sizeof' ('(' type ')' | unary)
    | op = 'new' simpleType (arguments | braces)?
    | op = '(' type ')' (unary | braces)
    | primary suffix*
    ;
suffix: arguments | '[' expressions ']' | op = ('.' | '->') Identifier | op = ('++' | '--');
arguments: '(' (argument (',' argument)*)? ')';
argument: type | initializer;
primary
    : Number
    | String+
    | (namedType '::')? Identifier
    | simpleType (arguments | braces)
    | 'static_cast' '<' type '>' '(' expressions ')'
    | '(' (expressions | block) ')'
    ;

// Tokens

Identifier: [A-Za-z_] [A-Za-z_0-9]*;
Number: [0-9] ([A-Za-z_0-9.] | '\'' [0-9A-Fa-f])*;
String: '"' (~["\\\n] | '\\' .)* '"';
Character: '\'' (~['\\\n] | '\\' ~'\n') '\'';
ForMacros: '#' | '##' | '...';
Newline: '\n';
Blank: ([ \t\f\u000B] | '\\' [ \t]* '\n')+ -> skip;
LineComment: '//' (~'\n' | '\\\n')* -> skip;
BlockComment: '/*' (~'*' | '*'+ ~[*/])* '*'+ '/' -> skip;
OpenComment: '/*';
Stray: .;
