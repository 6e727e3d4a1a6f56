%{ int x; %}
%union { int n; }
%token <n> IF "if" ELSE END 0
%precedence THEN
%precedence ELSE
%%
all: list END
list: %empty | list[l] s '\n' { f('}', "}"); /* } */ }
s: "if" s %prec THEN | IF s ELSE s | error | 'x'
%%
