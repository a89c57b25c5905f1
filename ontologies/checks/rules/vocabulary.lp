% Terms that are not defined, not labelled or not used, and what could not be read.

term(T) :- own(T), class(T).
term(T) :- own(T), property(T).

% --- undefined-term. Of a vocabulary that is not at hand, nobody can say what it lacks.
finding("undefined-term", error, "{0} is not defined, but {users} refers to it{1}", (T, Hint)) :-
    undefined(T, Hint), #count { U : mentions(U, T) } = 1.
finding("undefined-term", error, "{0} is not defined, but {users} refer to it{1}", (T, Hint)) :-
    undefined(T, Hint), #count { U : mentions(U, T) } > 1.
finding("undefined-term", error, "{0} is not defined{1}", (T, Hint)) :-
    undefined(T, Hint), not mentions(_, T).
listed("undefined-term", (T, Hint), users, U) :- undefined(T, Hint), mentions(U, T).
because("undefined-term", (T, Hint), undefined(T, Hint)) :- undefined(T, Hint).

finding("undefined-term", note,
    "{0} is not imported, so these terms of it could not be looked up: {terms}", Namespace) :-
    foreign(_, Namespace).
listed("undefined-term", Namespace, terms, T) :- foreign(T, Namespace).
because("undefined-term", Namespace, foreign(T, Namespace)) :- foreign(T, Namespace).

finding("missing-import", warning,
    "it extends {0}, which is not known, so what that defines was not checked", Id) :- missing(Id).

finding("malformed", warning, "{0}", Problem) :- flaw(Problem).

% --- missing-label
bare(T) :- term(T), not label(T, _).
someLabelled :- term(T), label(T, _).

finding("missing-label", note, "{0} has no label", T) :- bare(T), someLabelled.
finding("missing-label", note, "no term has a label: {terms}", ()) :- bare(_), not someLabelled.
listed("missing-label", (), terms, T) :- bare(T), not someLabelled.

% --- unused-term, if there is a store to ask.
unused(T) :- stored, term(T), not used(T).
someUsed :- term(T), used(T).

finding("unused-term", note, "no stored page uses {0}", T) :- unused(T), someUsed.
finding("unused-term", note, "no stored page uses any of its terms: {terms}", ()) :-
    unused(_), not someUsed.
listed("unused-term", (), terms, T) :- unused(T), not someUsed.
