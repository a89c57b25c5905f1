% Seipel and Baumeister, section 3.1.

% --- cycle: one finding for each set of terms that are all below one another.
% Terms that are stated to be equivalent are meant to be.
synonyms(C, D) :- equivalent(C, D).
synonyms(C, D) :- equivalent(C, M), synonyms(M, D).
circular(C) :- parent(C, D), below(D, C), not synonyms(C, D).
circular(C) :- parent(C, C).
circle(First) :- circular(C), First = #min { D : below(C, D), below(D, C) }.
inCircle(First, C) :- circle(First), below(First, C), below(C, First).
long(First) :- inCircle(First, C), C != First.

finding("cycle", error, "{0} is a subclass of itself", C) :- circle(C), class(C), not long(C).
finding("cycle", error, "{circle} are subclasses of one another", C) :- long(C), class(C).
finding("cycle", warning, "{0} is a subproperty of itself", P) :-
    circle(P), not class(P), not long(P).
finding("cycle", warning, "{circle} are subproperties of one another", P) :- long(P), not class(P).
listed("cycle", First, circle, C) :- inCircle(First, C).
because("cycle", First, step(C, D)) :- inCircle(First, C), step(C, D), inCircle(First, D).

% --- class-partition: reported where it arises, with the subclasses that only inherit it.
clash(C, A, B) :- atOrBelow(C, A), atOrBelow(C, B), A <= B, disjointWith(A, B).
inherits(C, A, B) :- clash(P, A, B), step(C, P), not below(P, C).
arises(C, A, B) :- clash(C, A, B), not inherits(C, A, B).
empty(C) :- arises(C, _, _).
heir(C, D) :- empty(C), below(D, C), not below(C, D).

finding("class-partition", error,
    "{0} can have no members: it lies under the disjoint classes {disjoint}", C) :-
    empty(C), not heir(C, _).
finding("class-partition", error,
    "{0} can have no members: it lies under the disjoint classes {disjoint}; below it, nor can {heirs}",
    C) :- heir(C, _).
listed("class-partition", C, disjoint, (A; B)) :- arises(C, A, B).
listed("class-partition", C, heirs, D) :- heir(C, D).
because("class-partition", C, (below(C, A), below(C, B), disjointWith(A, B))) :- arises(C, A, B).

% --- instance-partition
torn(X, A, B) :- memberOf(X, A), memberOf(X, B), A <= B, disjointWith(A, B).
tornBy(X, A; X, B) :- torn(X, A, B).

finding("instance-partition", error, "{0} is an instance of the disjoint classes {disjoint}", X) :-
    torn(X, _, _).
listed("instance-partition", X, disjoint, A) :- tornBy(X, A).
because("instance-partition", X, disjointWith(A, B)) :- torn(X, A, B).
because("instance-partition", X, (Why, below(C, A))) :-
    tornBy(X, A), placed(X, C, Why), atOrBelow(C, A).
