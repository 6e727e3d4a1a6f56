/* Most of C89, for the benchmark of `check`. Bison's driver reads the same words as Gramatrix. */
%glr-parser
%token-table
%code {
#include <search.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
static int yylex(void);
static void yyerror(const char* message) { puts(message); }
}
%token NAME TYPE_NAME NUMBER STRING
%token IF ELSE WHILE DO FOR SWITCH CASE DEFAULT RETURN BREAK GOTO SIZEOF
%token STRUCT ENUM BASIC_TYPE QUALIFIER STORAGE
%token ARROW STEP SHIFT ORDER EQUAL AND OR UPDATE
%precedence ')'
%precedence ELSE
%%
unit: external | unit external;
external: declaration | specifiers declarator block;

declaration: specifiers ';' | specifiers definitions ';';
specifiers: specifier | specifier specifiers;
specifier: STORAGE | QUALIFIER | BASIC_TYPE | TYPE_NAME | STRUCT NAME | STRUCT NAME '{' declarations '}'
  | ENUM '{' values '}';
declarations: declaration | declarations declaration;
definitions: definition | definitions ',' definition;
definition: declarator | declarator '=' value;
value: assignment | '{' values '}' | '{' values ',' '}';
values: value | values ',' value;
declarator: direct | '*' declarator | '*' QUALIFIER declarator;
direct: NAME | '(' declarator ')' | direct '[' ']' | direct '[' conditional ']' | direct '(' ')'
  | direct '(' parameters ')';
parameters: parameter | parameters ',' parameter;
parameter: type | specifiers declarator;
type: specifiers | specifiers stars;
stars: '*' | '*' stars;

block: '{' items '}';
items: %empty | items declaration | items statement;
statement: block | optional ';' | NAME ':' statement | CASE conditional ':' statement
  | DEFAULT ':' statement | IF '(' expression ')' statement
  | IF '(' expression ')' statement ELSE statement | SWITCH '(' expression ')' statement
  | WHILE '(' expression ')' statement | DO statement WHILE '(' expression ')' ';'
  | FOR '(' optional ';' optional ';' optional ')' statement
  | RETURN optional ';' | BREAK ';' | GOTO NAME ';';

optional: %empty | expression;
expression: assignment | expression ',' assignment;
assignment: conditional | unary '=' assignment | unary UPDATE assignment;
conditional: either | either '?' expression ':' conditional;
either: both | either OR both;
both: bit_or | both AND bit_or;
bit_or: bit_xor | bit_or '|' bit_xor;
bit_xor: bit_and | bit_xor '^' bit_and;
bit_and: equality | bit_and '&' equality;
equality: relation | equality EQUAL relation;
relation: shift | relation ORDER shift;
shift: sum | shift SHIFT sum;
sum: product | sum '+' product | sum '-' product;
product: cast | product '*' cast | product '/' cast;
cast: unary | '(' type ')' cast;
unary: postfix | STEP unary | prefix cast | SIZEOF unary | SIZEOF '(' type ')';
prefix: '&' | '*' | '-' | '!';
postfix: primary | postfix '[' expression ']' | postfix '(' optional ')' | postfix '.' NAME
  | postfix ARROW NAME | postfix STEP;
primary: NAME | NUMBER | STRING | '(' expression ')';
%%
static int yylex(void) {
  char word[32];
  int length = 0, c;
  while ((c = getchar_unlocked()) > ' ' && length < 31) word[length++] = (char)c;
  word[length] = 0;
  if (length < 2) return word[0];
  const ENTRY* token = hsearch((ENTRY){word}, FIND);
  return token ? (int)(intptr_t)token->data : YYUNDEF;
}

int main(void) {
  hcreate(256);
  for (intptr_t token = NAME; token <= UPDATE; ++token) {
    hsearch((ENTRY){(char*)yytname[YYTRANSLATE(token)], (void*)token}, ENTER);
  }
  puts(yyparse() == 0 ? "1" : "0");
}
