% is(X, C) is the paper's X:C, with neg(C) for ¬C, and rel(X, R, Y) is (X, Y):R.
% The rules of axiom N depend on axiom(N), so that a contradiction can be traced to its axioms.
#defined top/1. #defined literal/1. #defined is/2. #defined rel/3. #defined named/1. #defined listed/2.
#defined closed/1.

% r0
:- is(X, C), is(X, neg(C)).

% The closed-world assumption for a concept.
is(X, outside(C)) :- closed(C), top(X), not is(X, C).
is(X, neg(outside(C))) :- closed(C), is(X, C).
is(X, neg(C)) :- is(X, outside(C)).

#show.
#show member(X, C) : is(X, C), named(C).
#show nonmember(X, C) : is(X, neg(C)), named(C).
