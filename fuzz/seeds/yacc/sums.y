%token NUM
%nonassoc '<'
%left '+' '-'
%right '^'
%precedence NEG
%%
e : e '<' e          { $$ = $1 < $3; }
  | e '+' e          { $$ = $1 + $3; }
  | e '-' e          { $$ = $1 - $3; }
  | e '^' e          { $$ = pow($1, $3); }
  | '-' e %prec NEG  { $$ = -$2; }
  | NUM
  ;
