% Terms that are undefined, deprecated, badly labelled or unused, and what could not be read.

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
    "it extends {0}, which is not known, so what that defines was not checked", Id) :-
    missing(Id), not severalMissing.
finding("missing-import", warning,
    "it extends {imports}, which are not known, so what they define was not checked", ()) :-
    severalMissing.
listed("missing-import", (), imports, Id) :- missing(Id).
because("missing-import", (), missing(Id)) :- missing(Id).
severalMissing :- #count { Id : missing(Id) } > 1.

finding("malformed", warning, "{0}", Problem) :- flaw(Problem).

% --- deprecated-term
finding("deprecated-term", warning, "{0} is deprecated, but still used by {users}", T) :-
    usesDeprecated(_, T), deprecated(T, "").
finding("deprecated-term", warning,
    "{0} is deprecated in favour of {1}, but still used by {users}", (T, New)) :-
    usesDeprecated(_, T), deprecated(T, New), New != "".
retired(T, T) :- deprecated(T, "").
retired(T, (T, New)) :- deprecated(T, New), New != "".
listed("deprecated-term", About, users, U) :- usesDeprecated(U, T), retired(T, About).
because("deprecated-term", About, usesDeprecated(U, T)) :- usesDeprecated(U, T), retired(T, About).

% --- duplicate-label. A class and a property may share one, and so may stated synonyms.
labelled(Text, class, T) :- term(T), class(T), label(T, Text), not deprecated(T, _).
labelled(Text, property, T) :- term(T), property(T), label(T, Text), not deprecated(T, _).
bearer(Text, Sort, First) :-
    labelled(Text, Sort, _), First = #min { T : labelled(Text, Sort, T) }.
shared(Text, Sort, First) :-
    bearer(Text, Sort, First), labelled(Text, Sort, T), T != First, not synonyms(First, T).

finding("duplicate-label", warning, "{terms} have the same label, \"{1}\"", (First, Text)) :-
    shared(Text, _, First).
listed("duplicate-label", (First, Text), terms, T) :-
    shared(Text, Sort, First), labelled(Text, Sort, T).

% --- missing-label
bare(T) :- term(T), not label(T, _), not borrowed(T), not deprecated(T, _).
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
