"""The compiler's back end: Datalog to SQL, and its evaluation."""
