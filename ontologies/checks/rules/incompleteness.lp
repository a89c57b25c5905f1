% Seipel and Baumeister, section 3.2.

% --- incomplete-disjointness: one finding for each parent whose children are only partly disjoint.
child(P, C) :- isa(C, P), class(C), not below(P, C).
apart(P, A, B) :- disjointWith(A, B), child(P, A), child(P, B).
parted(P, A) :- apart(P, A, _).
unstated(P, A, B) :- parted(P, A), child(P, B), A != B, not disjointWith(A, B).
unstated(A, B) :- unstated(_, A, B).

% Siblings need no statement if they are disjoint through their ancestors, and must have none if
% they share a subclass or an instance.
settled(A, B) :- unstated(A, B), atOrBelow(A, C), atOrBelow(B, D), disjointWith(C, D).
settled(A, B) :- unstated(A, B), atOrBelow(C, A), atOrBelow(C, B).
settled(A, B) :- unstated(A, B), memberOf(X, A), memberOf(X, B).
gap(P, A, B) :- unstated(P, A, B), not settled(A, B).

finding("incomplete-disjointness", warning,
    "only some subclasses of {0} are stated to be disjoint; these pairs are not: {gaps}", P) :-
    gap(P, _, _).
listed("incomplete-disjointness", P, gaps, (A, B)) :- gap(P, A, B), A < B.
listed("incomplete-disjointness", P, gaps, (B, A)) :- gap(P, A, B), B < A.
listed("incomplete-disjointness", P, disjoint, A) :- parted(P, A), gap(P, _, _).
% One statement for each class shows the partition; all of them could be thousands.
because("incomplete-disjointness", P, disjointWith(A, First)) :-
    parted(P, A), gap(P, _, _), First = #min { B : apart(P, A, B) }.
because("incomplete-disjointness", P, isa(B, P)) :- gap(P, _, B).

% The paper's measure: classes of which most pairs of subclasses are disjoint, but not all.
mostlyDisjoint(P) :-
    gap(P, _, _), own(P),
    #sum { 1, A, B : apart(P, A, B), A < B; -1, Pair : listed("incomplete-disjointness", P, gaps, Pair) } > 0.
measure(mostly_disjoint, N) :- N = #count { P : mostlyDisjoint(P) }.
