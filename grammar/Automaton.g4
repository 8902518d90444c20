// The language of .smr files; docs/automata.md describes it. Words such as `enter`, `thread` and `final` are plain
// names here and are checked by the reader, so that a state or a call may have any of them as its name.
grammar Automaton;

file: (slotFamily | callList | nesting | ignoring | observer)* EOF;

slotFamily: 'slots' names 'in' first=Number '..' last=Number ';';
callList: 'call' signature (',' signature)* ';';
signature: name '(' names? ')';
nesting: 'nest' name ',' name ';';
ignoring: 'ignore' 'other' 'calls' ';';

observer:
    'observer' name attribute? '{'
        ('variables' ':' variableList*)?
        'states' ':' stateList*
        ('transitions' ':' transition*)?
    '}';

attribute: '[' name ']';
variableList: name names ';';
stateList: state (',' state)* ';';
state: name ('(' name ')')? attribute*;

transition: names '--' event ('|' event)* '>>' names ('where' condition (',' condition)*)? ';';
event: name name? '(' (argument (',' argument)*)? ')';
argument: '*' | term ('&' term)*;
term: negated='!'? name;
condition: operand relation=('<' | '<=' | '>' | '>=' | '==' | '!=') operand;
operand: name | Number;

names: name (',' name)*;
name: Name | 'slots' | 'in' | 'call' | 'nest' | 'ignore' | 'other' | 'calls' | 'where';

// `{K}` in a name stands for the number of a slot. Determinisation joins names with `+`.
Name: Letter (Letter | Digit | '+' | '{' Letter (Letter | Digit)* '}')*;
Number: Digit+;
Space: [ \t\r\n\f]+ -> skip;
LineComment: '//' ~[\n]* -> skip;
BlockComment: '/*' .*? '*/' -> skip;
OpenComment: '/*';

fragment Letter: [A-Za-z_];
fragment Digit: [0-9];
